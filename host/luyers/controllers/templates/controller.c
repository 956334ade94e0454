/* A brake controller to start from. It holds each wheel at a small slip. */
#include <math.h>

#include "luyers.h"

#define CREEPING_KMH 5.0       /* below this the slip is mostly noise */
#define MOST_SLOWING_KMH_S 3.0 /* with no sensor of its speed, the train is taken to slow no faster than this */
#define UNSURE_KMH 1.0         /* and to be this much slower than its fastest wheel reads, which has noise */

/* `--param gain=3` sets a parameter, and `luyers tune` varies it. */
LUYERS_PARAMETER(wanted_slip, 0.04);
LUYERS_PARAMETER(gain, 6.0); /* the opening of a valve for each unit of slip under or over that */

typedef struct {
    double owed, last; /* the opening that is still to be given, and that of the last period */
} valve_state;

static double speed_kmh, least_opening;
static valve_state magnets[LUYERS_MAX_WAGONS], dump_valves[LUYERS_MAX_AXLES];

/* Called before each run, and after a reset. Set up your static variables here. */
void luyers_start(const luyers_train *train) {
    speed_kmh = 0;
    least_opening = ceil(1000 * train->min_pulse_s) / 10; /* a shorter one would do nothing */
    for (int i = 0; i < train->wagons; i++) magnets[i] = (valve_state){0, 0};
    for (int i = 0; i < train->axles; i++) dump_valves[i] = (valve_state){0, 0};
}

static double slip_of(double wheel_kmh) { return speed_kmh > CREEPING_KMH ? 1 - wheel_kmh / speed_kmh : NAN; }

/* Small openings are saved up until they make a pulse that acts. A dead sensor reads NaN, which fmin passes over. */
static double opening(valve_state *valve, double slip, double most) {
    valve->owed += fmax(fmin(fmin(1.0, most), gain * (wanted_slip - slip)), -1.0);
    int is_open = fabs(valve->owed) >= least_opening || fabs(valve->last) == 1;
    valve->last = is_open ? fmax(fmin(valve->owed, 1.0), -1.0) : 0.0;
    valve->owed -= valve->last;
    return valve->last;
}

/* Called every 10 ms. A valve runs from -1 (vent) through 0 (hold) to 1 (fill). */
void luyers_step(const luyers_train *train, const luyers_readings *readings, luyers_commands *commands) {
    double share = readings->handle >= LUYERS_HANDLE_AUTO ? 1.0 : readings->handle / 17.0;
    speed_kmh = train->has_train_speed ? readings->speed_kmh : speed_kmh - MOST_SLOWING_KMH_S * train->period_s;
    if (!train->has_train_speed) {
        for (int i = 0; i < train->wagons; i++) speed_kmh = fmax(speed_kmh, readings->wheel_kmh[i] - UNSURE_KMH);
        for (int i = 0; i < train->axles; i++) speed_kmh = fmax(speed_kmh, readings->axle_kmh[i] - UNSURE_KMH);
    }
    if (!readings->line_whole) /* the magnet valves have no power, so brake by the pipe */
        commands->drop_bar = share * train->full_drop_bar;
    for (int i = 0; i < train->wagons; i++) {
        double slip = slip_of(readings->wheel_kmh[i]);
        double lacking_bar = share * train->full_cylinder_bar[i] - readings->cylinder_bar[i];
        luyers_signal("slip", LUYERS_WAGON(i), slip); /* a signal goes into the trace and the report */
        if (readings->line_whole) commands->valves[i] = share == 0 ? -1.0 : opening(&magnets[i], slip, lacking_bar);
    }
    for (int i = 0; i < train->axles; i++)
        commands->axle_valves[i] = opening(&dump_valves[i], slip_of(readings->axle_kmh[i]), 1.0);
}
