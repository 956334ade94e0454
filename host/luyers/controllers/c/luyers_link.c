/* Turns the protocol's frames into the structs of luyers.h, calls the controller, and frames its answer. */
#include "luyers_link.h"

#include <math.h>

/* @numbers */

enum { NO_TRAIN, TOLD, STARTED }; /* the stages */
enum { CRC_BYTES = 4 };

#if defined(__GNUC__) && !defined(LUYERS_HOSTED)
__attribute__((weak)) void luyers_start(const luyers_train *train) { (void)train; }
#endif

/* ---- Numbers ---- */

static double held_to(double value, double low, double high) {
    return value < low ? low : value > high ? high : value;
}

/* A half goes to the even neighbour, as in Python, so that one rule gives the same bytes in both. */
static int nearest(double value) {
    int below = (int)value - (value < (int)value);
    double half = below + 0.5;
    return below + (value > half || (value == half && below % 2));
}

static double reading(int word, double counts_per_unit) {
    return word ? (word - LIVE_ZERO) / counts_per_unit : (double)NAN;
}

/* ---- Frames ---- */

static uint32_t crc_after(uint32_t crc, int byte) { return (crc & 0xFFFF) << 8 ^ CRC_TABLE[crc >> 16 ^ byte]; }

/* Returns the length of the frame, which is then in link->answer. */
static int seal(luyers_link *link, int kind, const uint16_t *words, int count) {
    uint8_t *at = link->answer;
    uint32_t crc = crc_after(CRC_START, *at++ = (uint8_t)kind);
    for (int index = -1; index < count; index++) {
        int word = index < 0 ? count : words[index];
        crc = crc_after(crc, *at++ = (uint8_t)(0x80 | word >> 7));
        crc = crc_after(crc, *at++ = (uint8_t)(0x80 | word));
    }
    for (int place = CRC_BYTES - 1; place >= 0; place--) *at++ = (uint8_t)(0x80 | crc >> 7 * place);
    return (int)(at - link->answer);
}

/* Returns the kind of a sound frame that this byte ends, or else 0. A frame that is too long is counted, and
   its last words are not kept, so that its train can be refused. */
static int scan(luyers_link *link, int byte) {
    int kind = link->kind;
    if (byte < 0x80) {
        link->kind = byte >= 'A' ? byte : 0;
        link->taken = link->count = 0;
        link->crc = crc_after(CRC_START, byte);
    } else if (kind) {
        int taken = ++link->taken, words_end = 2 + 2 * link->count;
        uint32_t bits = link->last_bits = (link->last_bits & 0x1FFFFF) << 7 | (byte & 0x7F);
        if (taken <= words_end) link->crc = crc_after(link->crc, byte);
        if (taken == 2) {
            link->count = bits & WORD_MASK;
            if (!link->count || link->count > MAX_WORDS) link->kind = 0;
        } else if (taken <= words_end && taken % 2 == 0 && taken / 2 - 2 < LUYERS_HEARD_WORDS) {
            link->heard[taken / 2 - 2] = bits & WORD_MASK;
        } else if (taken == words_end + CRC_BYTES) {
            link->kind = 0;
            return bits == link->crc ? kind : 0;
        }
    }
    return 0;
}

/* ---- The train. Each of these returns whether the frame describes one. ---- */

static int wagons_in(const luyers_link *link, int first, int per_wagon) {
    int wagons = (link->count - first) / per_wagon;
    return wagons > 0 && wagons <= LUYERS_MAX_WAGONS && link->count == first + wagons * per_wagon ? wagons : 0;
}

static void forget_train(luyers_link *link) {
    unsigned char *bytes = (unsigned char *)&link->train;
    for (unsigned index = 0; index < sizeof link->train; index++) bytes[index] = 0;
    link->train.has_train_speed = 1;
    link->stage = NO_TRAIN;
    link->has_parts = link->realtime = link->fresh = link->refused = 0;
}

static int take_parts(luyers_link *link) {
    luyers_train *train = &link->train;
    const uint16_t *words = link->heard;
    int wagons = wagons_in(link, PARTS_WAGONS, PART_WORDS);
    train->min_pulse_s = words[PARTS_MIN_PULSE_100US] / 10000.0;
    train->has_train_speed = !(words[PARTS_FLAGS] & PARTS_NO_TRAIN_SPEED);
    train->toothed_speeds = (words[PARTS_FLAGS] & PARTS_TOOTHED) != 0;
    train->dump_fill_s = words[PARTS_DUMP_FILL_PERIODS] / PERIODS_PER_S;
    train->dump_vent_s = words[PARTS_DUMP_VENT_PERIODS] / PERIODS_PER_S;
    for (int wagon = 0; wagon < wagons; wagon++) {
        const uint16_t *part = words + PARTS_WAGONS + wagon * PART_WORDS;
        train->true_tare_t[wagon] = part[PART_TARE_10KG] / 100.0;
        train->true_load_t[wagon] = part[PART_LOAD_100KG] / 10.0;
        train->true_rotating_t[wagon] = part[PART_ROTATING_10KG] / 100.0;
        train->disc_brake[wagon] = (part[PART_FITTINGS] & FITTED_DISCS) != 0;
        for (int left = part[PART_FITTINGS] & FITTED_AXLES_MASK; left; left--) {
            if (train->axles == LUYERS_MAX_AXLES) return 0;
            train->axle_wagon[train->axles++] = wagon;
        }
    }
    return train->wagons = wagons;
}

static int take_configuration(luyers_link *link) {
    luyers_train *train = &link->train;
    const uint16_t *words = link->heard;
    int wagons = wagons_in(link, CONFIG_WAGONS, WAGON_WORDS);
    if (!link->has_parts) forget_train(link);
    if (!wagons || (link->has_parts && wagons != train->wagons) || words[CONFIG_MODE] > MODE_CONVENTIONAL) return 0;
    link->realtime = words[CONFIG_FLAGS] & FLAG_REALTIME;
    train->wagons = wagons;
    train->period_s = 1 / PERIODS_PER_S;
    train->mode = words[CONFIG_MODE];
    train->electric_line = (words[CONFIG_FLAGS] & FLAG_ELECTRIC) != 0;
    train->pulley_ratio = words[CONFIG_PULLEY_RATIO];
    train->pipe_bar = words[CONFIG_PIPE_MBAR] / (double)COUNTS_PER_BAR;
    train->full_drop_bar = FULL_DROP_AT * AT_PA / BAR_PA;
    train->fill_s = words[CONFIG_FILL_PERIODS] / PERIODS_PER_S;
    train->vent_s = words[CONFIG_VENT_PERIODS] / PERIODS_PER_S;
    for (int wagon = 0; wagon < wagons; wagon++) {
        const uint16_t *told = words + CONFIG_WAGONS + wagon * WAGON_WORDS;
        double tare_t = train->tare_t[wagon] = told[WAGON_RATED_10KG] / 100.0;
        double load_t = train->load_t[wagon] = told[WAGON_LOAD_100KG] / 10.0;
        int cylinders = train->cylinders[wagon] = told[WAGON_CYLINDERS];
        train->rotating_t[wagon] = told[WAGON_ROTATING_10KG] / 100.0;
        link->most_cells[wagon] = (uint8_t)held_to(told[WAGON_CELLS], 0, (1 << SETTING_BITS) - 1);
        if (cylinders) {
            double shoes_kgf = FULL_FORCE_RATIO * (tare_t + load_t) * 1000 / cylinders;
            train->full_cylinder_bar[wagon] = (shoes_kgf + SPRING_LOSS_KGF) / SHOE_KGF_PER_AT * AT_PA / BAR_PA;
            train->cells[wagon] = link->most_cells[wagon];
        }
        if (!link->has_parts) {
            train->true_tare_t[wagon] = tare_t;
            train->true_load_t[wagon] = load_t;
            train->true_rotating_t[wagon] = train->rotating_t[wagon];
        }
    }
    return 1;
}

static int take_equipment(luyers_link *link) {
    luyers_train *train = &link->train;
    const uint16_t *words = link->heard;
    if (link->stage == NO_TRAIN || wagons_in(link, EQUIP_WAGONS, BLOCK_WORDS) != train->wagons) return 0;
    train->equipment = LUYERS_EQUIPMENT_UIC;
    train->full_drop_bar = words[EQUIP_FULL_DROP_MBAR] / (double)COUNTS_PER_BAR;
    train->distributor_fill_s = words[EQUIP_FILL_PERIODS] / PERIODS_PER_S;
    train->distributor_vent_s = words[EQUIP_RELEASE_PERIODS] / PERIODS_PER_S;
    for (int wagon = 0, axle = 0; wagon < train->wagons; wagon++) {
        const uint16_t *blocks = words + EQUIP_WAGONS + wagon * BLOCK_WORDS;
        int first_axle = axle;
        while (axle < train->axles && train->axle_wagon[axle] == wagon) axle++;
        train->cells[wagon] = link->most_cells[wagon] = 0;
        if (!train->cylinders[wagon]) continue;
        train->cylinders[wagon] = axle > first_axle ? axle - first_axle : 1;
        train->full_cylinder_bar[wagon] = words[EQUIP_FULL_CYLINDER_MBAR] / (double)COUNTS_PER_BAR;
        train->block_count[wagon] = blocks[BLOCK_COUNT];
        train->block_force_kn[wagon] = blocks[BLOCK_FORCE_10N] / 100.0;
        train->composite[wagon] = blocks[BLOCK_KIND];
    }
    return train->full_drop_bar > 0;
}

static int give_verdict(luyers_link *link, int accepted) {
    const luyers_train *train = &link->train;
    uint16_t verdict = accepted ? ACCEPTED : REFUSED;
    if (!accepted) forget_train(link);
    link->stage = accepted ? TOLD : NO_TRAIN;
    link->has_parts = link->fresh = link->knows_axles = link->refused = 0;
    link->own_ticks = 0;
    link->sensors_period = link->axles_period = -1;
    for (int wagon = 0; wagon < train->wagons; wagon++) {
        link->readings.reservoir_bar[wagon] = train->pipe_bar;
        link->readings.load_t[wagon] = train->load_t[wagon];
    }
    for (int axle = 0; axle < train->axles; axle++)
        link->readings.axle_kmh[axle] = link->readings.axle_cylinder_bar[axle] = (double)NAN;
    for (int index = 0; index < LUYERS_MAX_WAGONS + LUYERS_MAX_AXLES; index++) link->owed_tenths[index] = 0;
    for (int index = 0; index < LUYERS_SAID_WORDS; index++) link->said[index] = 0;
    link->said[COMMANDS_STATE] = STATE_STARTING;
    link->said[COMMANDS_ANSWERING] = (uint16_t)train->wagons;
    link->said_count = COMMANDS_WAGONS + train->wagons;
    return seal(link, VERDICT, &verdict, 1);
}

/* ---- The readings. Those that were repeated or overtaken on the way are dropped. ---- */

/* A sequence number wraps. It stands for the nearest period that has it. */
static int32_t period_of(const luyers_link *link, int sequence) {
    int32_t ahead = (int32_t)((uint32_t)(sequence - link->period + WORD_MASK / 2) & WORD_MASK) - WORD_MASK / 2;
    return link->period + ahead + (link->period + ahead < 0 ? WORD_MASK + 1 : 0);
}

static void take_air(luyers_link *link) {
    int wagon = link->heard[AIR_WAGON];
    if (link->count == AIR_WORDS && wagon >= 1 && wagon <= link->train.wagons)
        link->readings.reservoir_bar[wagon - 1] = reading(link->heard[AIR_RESERVOIR], COUNTS_PER_BAR);
}

static void take_pairs(const uint16_t *words, int count, double *speeds_kmh, double *pressures_bar) {
    for (int index = 0; index < count; index++) {
        speeds_kmh[index] = reading(words[2 * index], COUNTS_PER_KMH);
        pressures_bar[index] = reading(words[2 * index + 1], COUNTS_PER_BAR);
    }
}

static void take_axles(luyers_link *link) {
    luyers_readings *readings = &link->readings;
    int32_t period = period_of(link, link->heard[AXLES_SEQUENCE]);
    if (link->count != AXLES_PAIRS + 2 * link->train.axles || period <= link->axles_period) return;
    link->axles_period = period;
    take_pairs(link->heard + AXLES_PAIRS, link->train.axles, readings->axle_kmh, readings->axle_cylinder_bar);
}

static void take_sensors(luyers_link *link) {
    luyers_readings *readings = &link->readings;
    const uint16_t *words = link->heard;
    int wagons = link->train.wagons, cab = words[SENSORS_CAB], load = words[SENSORS_LOAD];
    int32_t period = period_of(link, words[SENSORS_SEQUENCE]);
    if (link->count != SENSORS_PAIRS + 2 + 2 * wagons || period <= link->sensors_period) return;
    link->period = link->sensors_period = period;
    link->fresh = 1;
    link->echo = words[SENSORS_ECHO];
    readings->t_s = period / PERIODS_PER_S;
    readings->handle = cab & CAB_HANDLE_MASK;
    readings->acknowledge = (cab & CAB_ACKNOWLEDGE) != 0;
    readings->line_whole = (cab & CAB_LINE_WHOLE) != 0;
    readings->answering = cab >> CAB_ANSWERING_SHIFT;
    readings->stated_adhesion = words[SENSORS_ADHESION] / 1000.0;
    readings->load_t[words[SENSORS_SEQUENCE] % wagons] =
        load ? ((load >> LOAD_ALIVE_BITS) - (LIVE_ZERO >> LOAD_ALIVE_BITS)) / 10.0 : (double)NAN;
    take_pairs(words + SENSORS_PAIRS, 1, &readings->speed_kmh, &readings->pipe_bar);
    take_pairs(words + SENSORS_PAIRS + 2, wagons, readings->wheel_kmh, readings->cylinder_bar);
    for (int wagon = readings->answering; wagon < wagons; wagon++)
        readings->load_t[wagon] = readings->reservoir_bar[wagon] = (double)NAN;
}

/* ---- The commands ---- */

static void unset_commands(luyers_link *link) {
    luyers_commands *commands = &link->commands;
    commands->drop_bar = commands->axle_valves[LUYERS_MAX_AXLES - 1] = LUYERS_UNSET;
    commands->charge = commands->position = commands->state = LUYERS_UNSET;
    commands->faults = 0;
    for (int wagon = 0; wagon < link->train.wagons; wagon++) {
        commands->valves[wagon] = commands->cells[wagon] = LUYERS_UNSET;
        commands->wagon_faults[wagon] = 0;
    }
    for (int axle = 0; axle < link->train.axles; axle++) {
        commands->axle_valves[axle] = LUYERS_UNSET;
        commands->axle_faults[axle] = 0;
    }
}

/* Valves are set for all or for none, and to finite numbers. */
static int valves_are_sound(const double *valves, int count) {
    for (int index = 0; index < count; index++)
        if (!isfinite(valves[index]) || (valves[index] == LUYERS_UNSET) != (valves[0] == LUYERS_UNSET)) return 0;
    return 1;
}

static unsigned any_faults(const int *masks, int count) {
    unsigned faults = 0;
    for (int index = 0; index < count; index++) faults |= (unsigned)masks[index];
    return faults;
}

static int commands_are_sound(const luyers_commands *commands, const luyers_train *train) {
    int has_cells = commands->cells[0] != LUYERS_UNSET, state = commands->state;
    for (int wagon = 0; wagon < train->wagons; wagon++)
        if ((commands->cells[wagon] != LUYERS_UNSET) != has_cells) return 0;
    return !(has_cells && commands->valves[0] != LUYERS_UNSET) && isfinite(commands->drop_bar) &&
           valves_are_sound(commands->valves, train->wagons) &&
           valves_are_sound(commands->axle_valves, train->axles) &&
           (state == LUYERS_UNSET || (state >= LUYERS_STARTING && state <= LUYERS_EMERGENCY)) &&
           !((unsigned)commands->faults >> TRAIN_FAULT_BITS) &&
           !(any_faults(commands->wagon_faults, train->wagons) >> WAGON_FAULT_BITS) &&
           !(any_faults(commands->axle_faults, train->axles) >> WAGON_FAULT_BITS);
}

/* A controller from before there were axles may clear the whole struct, which must not hold their brakes off. */
static int gives_axle_valves(luyers_link *link) {
    const double *valves = link->commands.axle_valves;
    link->knows_axles |= valves[LUYERS_MAX_AXLES - 1] != 0 || link->train.axles == LUYERS_MAX_AXLES;
    for (int axle = 0; axle < link->train.axles; axle++) link->knows_axles |= valves[axle] != 0;
    return link->knows_axles && link->train.axles && valves[0] != LUYERS_UNSET;
}

/* A valve opens for whole tenths of a period. The rest is owed, so a small opening is not lost. */
static int pulse(luyers_link *link, int index, double opening) {
    double owed = link->owed_tenths[index] + MAGNETS_SHUT * held_to(opening, -1, 1);
    link->owed_tenths[index] = owed - nearest(owed);
    return MAGNETS_SHUT + nearest(owed);
}

static int cells_to_open(const luyers_link *link, int wagon, int wanted) {
    return (int)held_to(wanted == LUYERS_UNSET ? link->train.load_t[wagon] : wanted, 0, link->most_cells[wagon]);
}

static void take_commands(luyers_link *link) {
    const luyers_commands *commands = &link->commands;
    uint16_t *said = link->said;
    int wagons = link->train.wagons, axles = link->train.axles, handle = link->readings.handle;
    int by_valves = commands->valves[0] != LUYERS_UNSET, by_axles = gives_axle_valves(link);
    int charge = commands->charge == LUYERS_UNSET ? handle != LUYERS_HANDLE_EMERGENCY : commands->charge;
    int faulty_axles = any_faults(commands->axle_faults, axles) != 0, has_state = commands->state != LUYERS_UNSET;
    int faulty = commands->faults || any_faults(commands->wagon_faults, wagons) || faulty_axles;
    int state = !charge ? LUYERS_EMERGENCY : faulty ? LUYERS_DEGRADED : LUYERS_RUNNING;
    double drop = commands->drop_bar * (FULL_DROP / link->train.full_drop_bar);
    link->reports_state |= has_state;
    link->reports_faults |= has_state || faulty;
    said[COMMANDS_STATE] = (uint16_t)(has_state ? commands->state : state);
    said[COMMANDS_FLAGS] = (charge ? OUT_CHARGE : 0) | (by_valves ? OUT_MAGNETS : 0);
    said[COMMANDS_POSITION] =
        (uint16_t)held_to(commands->position == LUYERS_UNSET ? handle : commands->position, 0, POSITIONS);
    said[COMMANDS_DROP] = (uint16_t)nearest(held_to(drop, 0, WORD_MASK));
    said[COMMANDS_FAULTS] = (uint16_t)commands->faults;
    said[COMMANDS_ANSWERING] = (uint16_t)link->readings.answering;
    for (int wagon = 0; wagon < wagons; wagon++) {
        int setting = by_valves ? pulse(link, wagon, commands->valves[wagon])
                                : cells_to_open(link, wagon, commands->cells[wagon]);
        said[COMMANDS_WAGONS + wagon] = (uint16_t)(commands->wagon_faults[wagon] << SETTING_BITS | setting);
    }
    if (!by_axles && !faulty_axles) axles = 0; /* they have words only if there is something to say of them */
    for (int axle = 0; axle < axles; axle++) {
        int setting = pulse(link, wagons + axle, by_axles ? commands->axle_valves[axle] : 1);
        said[COMMANDS_WAGONS + wagons + axle] = (uint16_t)(commands->axle_faults[axle] << SETTING_BITS | setting);
    }
    link->said_count = COMMANDS_WAGONS + wagons + axles;
}

/* Order what the valves do with no order: the pipe vents, and each wagon brakes for its load. */
static void de_energise(luyers_link *link) {
    link->said[COMMANDS_FLAGS] = 0;
    for (int index = 0; index < link->said_count - COMMANDS_WAGONS; index++) {
        uint16_t *word = link->said + COMMANDS_WAGONS + index;
        int setting = index < link->train.wagons ? cells_to_open(link, index, LUYERS_UNSET) : pulse(link, index, 1);
        *word = (uint16_t)(*word >> SETTING_BITS << SETTING_BITS | setting);
    }
}

static int tick(luyers_link *link, uint16_t number) {
    uint16_t unconfigured[COMMANDS_WAGONS] = {0};
    int fresh = link->fresh, linked = ((unsigned)(number - link->echo) & WORD_MASK) <= LINK_PERIODS;
    link->period++;
    link->fresh = 0;
    unconfigured[COMMANDS_PERIOD] = link->said[COMMANDS_PERIOD] = number;
    if (link->stage == NO_TRAIN) return seal(link, COMMANDS, unconfigured, COMMANDS_WAGONS);
    if (link->stage == TOLD) luyers_start(&link->train); /* only now is it known that no more is to be told */
    link->stage = STARTED;
    if (!fresh) return seal(link, NO_COMMANDS, &number, 1);
    if (linked && !link->refused) {
        unset_commands(link);
        luyers_step(&link->train, &link->readings, &link->commands);
        link->refused = !commands_are_sound(&link->commands, &link->train);
    }
    if (link->refused) link->said[COMMANDS_STATE] = LUYERS_EMERGENCY;
    if (linked && !link->refused)
        take_commands(link);
    else
        de_energise(link); /* it must still answer, or it would never learn that the link is back */
    link->said[COMMANDS_SEQUENCE] = link->sensors_period & WORD_MASK;
    return seal(link, COMMANDS, link->said, link->said_count);
}

/* ---- The link ---- */

static int identify(luyers_link *link) {
    uint16_t identity[IDENTITY_HASH + HASH_WORDS] = {0};
    identity[IDENTITY_NONCE] = link->heard[0];
    identity[IDENTITY_VERSION] = VERSION;
    identity[IDENTITY_RESET_CAUSE] = (uint16_t)link->reset_cause;
    forget_train(link);
    link->period = link->reports_state = link->reports_faults = 0;
    return seal(link, IDENTITY, identity, IDENTITY_HASH + HASH_WORDS);
}

/* Returns the length of the answer that this byte calls for, or 0. */
static int take_byte(luyers_link *link, int byte) {
    int kind = scan(link, byte);
    if (!kind) return 0;
    if (kind == TICK) return tick(link, link->heard[0]);
    if (kind == HELLO) return identify(link);
    if (kind == CONFIGURE) return give_verdict(link, take_configuration(link));
    if (kind == EQUIP) return give_verdict(link, take_equipment(link));
    if (kind == PARTS || kind == REBOOT) forget_train(link);
    if (kind == REBOOT) link->reset_cause = RESET_BY_COMMAND;
    if (kind == PARTS) link->has_parts = 1, take_parts(link);
    if (link->stage == NO_TRAIN) return 0;
    if (kind == AIR) take_air(link);
    if (kind == AXLES) take_axles(link);
    if (kind == SENSORS) take_sensors(link);
    return 0;
}

/* In real time no TICK comes. It steps as the readings arrive, and the clock counts the periods between. */
static int tick_by_clock(luyers_link *link, uint32_t now_ms) {
    uint32_t periods = link->own_ticks ? (now_ms - link->ticked_ms + PERIOD_MS / 2) / PERIOD_MS : 1;
    link->ticked_ms = now_ms;
    link->own_ticks += periods ? periods : 1;
    return tick(link, (link->own_ticks - 1) & WORD_MASK);
}

void luyers_link_poll(luyers_link *link, const luyers_board *board) {
    uint8_t bytes[64];
    int count, length;
    while ((count = board->read(bytes, sizeof bytes)) > 0)
        for (int index = 0; index < count; index++)
            if ((length = take_byte(link, bytes[index]))) board->write(link->answer, length);
    if (link->realtime && link->fresh) board->write(link->answer, tick_by_clock(link, board->now_ms()));
}
