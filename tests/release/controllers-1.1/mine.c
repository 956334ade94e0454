/* A brake controller to start from. It holds each wagon's wheels at a small slip. */
#include <math.h>

#include "luyers.h"

#define WANTED_SLIP 0.04
#define GAIN 6.0         /* the opening of a valve for each unit of slip under or over that */
#define CREEPING_KMH 5.0 /* below this the slip is mostly noise */

/* Called before each run, and after a reset. Set up your static variables here. */
void luyers_start(const luyers_train *train) { (void)train; }

/* Called every 10 ms. A valve runs from -1 (vent) through 0 (hold) to 1 (fill). */
void luyers_step(const luyers_train *train, const luyers_readings *readings, luyers_commands *commands) {
    double share = readings->handle >= LUYERS_HANDLE_AUTO ? 1.0 : readings->handle / 17.0;
    if (!readings->line_whole) { /* the valves have no power, so brake by the pipe */
        commands->drop_bar = share * train->full_drop_bar;
        return;
    }
    for (int i = 0; i < train->wagons; i++) {
        /* A dead sensor reads NaN, which fmin passes over. */
        double valve = fmin(1.0, share * train->full_cylinder_bar[i] - readings->cylinder_bar[i]);
        if (readings->speed_kmh > CREEPING_KMH) {
            double slip = 1 - readings->wheel_kmh[i] / readings->speed_kmh;
            valve = fmin(valve, GAIN * (WANTED_SLIP - slip));
        }
        commands->valves[i] = share == 0 ? -1.0 : valve;
    }
}
