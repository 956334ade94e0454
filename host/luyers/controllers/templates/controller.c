/* A brake controller to start from. It holds each wagon's wheels at a small slip. */
#include <math.h>

#include "luyers.h"

#define WANTED_SLIP 0.04
#define GAIN 6.0                /* the opening of a valve for each unit of slip under or over that */
#define FULL_BAR_PER_TONNE 0.25 /* the pressure of a full application, for each tonne on one cylinder */
#define CREEPING_KMH 5.0        /* below this the slip is mostly noise */
#define TOP_POSITION 17

static double full_bar[LUYERS_MAX_WAGONS];

/* Called before each run, and after a reset. */
void luyers_start(const luyers_train *train) {
    for (int i = 0; i < train->wagons; i++)
        full_bar[i] = FULL_BAR_PER_TONNE * (train->tare_t[i] + train->load_t[i]) / fmax(train->cylinders[i], 1);
}

/* Called every 10 ms. A valve runs from -1 (vent) through 0 (hold) to 1 (fill). */
void luyers_step(const luyers_train *train, const luyers_readings *readings, luyers_commands *commands) {
    int position = readings->handle >= LUYERS_HANDLE_AUTO ? TOP_POSITION : readings->handle;
    for (int i = 0; i < train->wagons; i++) {
        /* A dead sensor reads NaN, which fmin passes over. */
        double valve = fmin(1.0, full_bar[i] * position / TOP_POSITION - readings->cylinder_bar[i]);
        if (readings->speed_kmh > CREEPING_KMH) {
            double slip = 1 - readings->wheel_kmh[i] / readings->speed_kmh;
            valve = fmin(valve, GAIN * (WANTED_SLIP - slip));
        }
        commands->valves[i] = position ? valve : -1.0;
    }
    /* The valves need the electric line. Where it is cut, venting the pipe still applies the brake. */
    if (position && !readings->line_whole) commands->charge = 0;
}
