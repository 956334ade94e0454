/* Wheel slide protection to start from. It works each axle's dump valve, and needs no train speed. */
#include <math.h>

#include "luyers.h"

#define SMOOTHING_S 0.1  /* the change of a speed in one period is mostly noise */
#define CREEPING_KMH 3.0 /* below this the brake stays on */
#define UNSURE_KMH 1.0   /* rolling axles may read this far apart */

/* `--param` sets a parameter, and `luyers tune` varies it. */
LUYERS_PARAMETER(sliding_m_s2, 2.5);  /* an axle slides if it slows faster than this, */
LUYERS_PARAMETER(sliding_slip, 0.05); /* or if it is this far behind the fastest and is not catching up */
LUYERS_PARAMETER(kept_share, 0.7);    /* of the pressure at which it began to slide */
LUYERS_PARAMETER(rise_bar_s, 0.1);    /* how fast that limit then rises again */

static double smooth_kmh[LUYERS_MAX_AXLES], limit_bar[LUYERS_MAX_AXLES];
static int slid[LUYERS_MAX_AXLES];

/* Called before each run, and after a reset. Set up your static variables here. */
void luyers_start(const luyers_train *train) {
    for (int i = 0; i < train->axles; i++) {
        smooth_kmh[i] = slid[i] = 0;
        limit_bar[i] = train->pipe_bar;
    }
}

/* Called every 10 ms. A dump valve runs from -1 (vent) through 0 (hold) to 1 (pass). */
void luyers_step(const luyers_train *train, const luyers_readings *readings, luyers_commands *commands) {
    double fastest_kmh = 0;
    for (int i = 0; i < train->axles; i++) fastest_kmh = fmax(fastest_kmh, readings->axle_kmh[i]);
    for (int i = 0; i < train->axles; i++) {
        if (smooth_kmh[i] == 0) smooth_kmh[i] = readings->axle_kmh[i]; /* start from the first reading */
        double lag_kmh = smooth_kmh[i] - readings->axle_kmh[i], cylinder_bar = readings->axle_cylinder_bar[i];
        smooth_kmh[i] = fmax(smooth_kmh[i] - lag_kmh * train->period_s / SMOOTHING_S, 0.0);
        double slowing_m_s2 = lag_kmh / 3.6 / SMOOTHING_S;
        int behind = readings->axle_kmh[i] < (1 - sliding_slip) * fastest_kmh - UNSURE_KMH;
        int sliding = slowing_m_s2 > sliding_m_s2 || (behind && slowing_m_s2 > -0.5);

        limit_bar[i] = sliding && !slid[i] ? kept_share * cylinder_bar : limit_bar[i] + rise_bar_s * train->period_s;
        if (isnan(readings->axle_kmh[i])) limit_bar[i] = train->pipe_bar; /* a dead sensor's axle gets its brake */
        slid[i] = sliding || (slid[i] && behind);
        double valve = sliding ? -1.0 : behind || cylinder_bar > limit_bar[i] ? 0.0 : 1.0;
        commands->axle_valves[i] = fastest_kmh > CREEPING_KMH ? valve : 1.0;
        luyers_signal("axle_slowing_m_s2", LUYERS_AXLE(i), slowing_m_s2); /* it goes into the trace and the report */
    }
    /* The pipe works the brake, and the valves only take it away. */
    double share = readings->handle >= LUYERS_HANDLE_AUTO ? 1.0 : readings->handle / 17.0;
    commands->drop_bar = share * train->full_drop_bar;
}
