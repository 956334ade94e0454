/* The link between a controller that is written to luyers.h and the simulator, over any stream of bytes.
   It needs C99 and nothing else: no heap, no operating system and no library of mathematics. */
#ifndef LUYERS_LINK_H
#define LUYERS_LINK_H

#include <stdint.h>

#include "luyers.h"

#ifdef __cplusplus
extern "C" {
#endif

/* All that a board supplies. */
typedef struct {
    int (*read)(uint8_t *bytes, int most);          /* returns how many have come, and does not wait */
    void (*write)(const uint8_t *bytes, int count); /* sends them all */
    uint32_t (*now_ms)(void);                       /* it may wrap */
} luyers_board;

/* @sizes */

/* Make one, filled with zeros, as a static variable is. */
typedef struct {
    luyers_train train;
    luyers_readings readings;
    luyers_commands commands;
    int refused; /* the controller gave commands that make no sense, so the pipe stays vented for this run */

    /* The rest is the library's own. */
    int stage, has_parts, realtime, reset_cause;
    int fresh, echo, knows_axles, reports_state, reports_faults;
    int32_t period, sensors_period, axles_period;
    uint32_t ticked_ms, own_ticks;
    int kind, taken, count, said_count;
    uint32_t crc, last_bits;
    double owed_tenths[LUYERS_MAX_WAGONS + LUYERS_MAX_AXLES];
    uint8_t most_cells[LUYERS_MAX_WAGONS];
    uint16_t heard[LUYERS_HEARD_WORDS], said[LUYERS_SAID_WORDS];
    uint8_t answer[LUYERS_ANSWER_BYTES];
} luyers_link;

/* Call this again and again. It reads what has come, runs the controller when a step is due, and answers. */
void luyers_link_poll(luyers_link *link, const luyers_board *board);

#ifdef __cplusplus
}
#endif
#endif
