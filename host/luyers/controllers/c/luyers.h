/* The interface of a brake controller in C. Define luyers_step, and luyers_start if you need it.
   An array has an entry for each of train->wagons wagons, or for each of train->axles axles, from the front. */
#ifndef LUYERS_H
#define LUYERS_H

#ifdef __cplusplus
extern "C" {
#endif

/* @limits */

/* @words */

/* @faults */

/* @train */

/* A dead sensor reads NaN. */
/* @readings */

/* Set valves, or drop_bar and cells to brake by the pipe. Each step starts with no faults and all else unset. */
/* @commands */

/* Called before each run and after a reset. In the simulator, static variables have then started afresh. */
void luyers_start(const luyers_train *train);

/* Called every 10 ms. */
void luyers_step(const luyers_train *train, const luyers_readings *readings, luyers_commands *commands);

/* LUYERS_PARAMETER(gain, 6.0); outside any function makes a double that `--param gain=3` can set.
   luyers_signal("slip", LUYERS_WAGON(i), slip); puts a value in the trace. On a board it does nothing. */
#define LUYERS_TRAIN 0x10000
#define LUYERS_WAGON(index) (0x20000 + (index))
#define LUYERS_AXLE(index) (0x30000 + (index))
#ifdef LUYERS_HOSTED
void luyers_signal(const char *name, long place, double value);
void luyers_declare(const char *name, double *variable);
#define LUYERS_PARAMETER(name, value) \
    static double name; \
    __attribute__((constructor)) static void luyers_declare_##name(void) { luyers_declare(#name, &name); } \
    static double name = (value)
#else
#define luyers_signal(name, place, value) ((void)(name), (void)(place), (void)(value))
#define LUYERS_PARAMETER(name, value) static double name = (value)
#endif

#ifdef __cplusplus
}
#endif
#endif
