/* The interface of a brake controller in C. Define luyers_step, and luyers_start if you need it.
   Each array has an entry for each wagon, from the front, and train->wagons of them are in use. */
#ifndef LUYERS_H
#define LUYERS_H

#define LUYERS_MAX_WAGONS 100
#define LUYERS_UNSET (-1000000) /* a command that is left at this takes its default */

enum { LUYERS_EQUIPMENT_LUYERS, LUYERS_EQUIPMENT_UIC };
enum { LUYERS_MODE_LUYERS, LUYERS_MODE_ADAPTIVE, LUYERS_MODE_CONVENTIONAL };
enum { LUYERS_HANDLE_AUTO = 18, LUYERS_HANDLE_EMERGENCY };
enum { LUYERS_STARTING = 1, LUYERS_RUNNING, LUYERS_DEGRADED, LUYERS_EMERGENCY };

enum { /* the bits of faults */
    LUYERS_TRAIN_SPEED_SENSOR = 1 << 0,
    LUYERS_PIPE_SENSOR = 1 << 1,
    LUYERS_LINK_LOST = 1 << 2,
    LUYERS_CONTROLLER_RESET = 1 << 3,
    LUYERS_WATCHDOG_RESET = 1 << 4,
    LUYERS_ELECTRIC_LINE_CUT = 1 << 5,
    LUYERS_PIPE_LEAK = 1 << 6,
    LUYERS_TRAIN_PARTED = 1 << 7
};
enum { /* the bits of wagon_faults */
    LUYERS_WHEEL_SPEED_SENSOR = 1 << 0,
    LUYERS_CYLINDER_SENSOR = 1 << 1,
    LUYERS_LOAD_SENSOR = 1 << 2,
    LUYERS_VALVE_STUCK = 1 << 3,
    LUYERS_SLIDE_TIMEOUT = 1 << 4,
    LUYERS_AIR_LOW = 1 << 5,
    LUYERS_RESERVOIR_SENSOR = 1 << 6
};

typedef struct {
    double tare_t[LUYERS_MAX_WAGONS];
    double load_t[LUYERS_MAX_WAGONS];
    double rotating_t[LUYERS_MAX_WAGONS];
    int cylinders[LUYERS_MAX_WAGONS]; /* 0 on an unbraked wagon */
    int cells[LUYERS_MAX_WAGONS];
    double full_cylinder_bar[LUYERS_MAX_WAGONS]; /* in a full application, at the wagon's load */
    int block_count[LUYERS_MAX_WAGONS];          /* these three are 0 on Luyers' equipment */
    double block_force_kn[LUYERS_MAX_WAGONS];    /* on one block, at the full pressure */
    int composite[LUYERS_MAX_WAGONS];            /* 1 for composite blocks, and 0 for cast iron */
    int wagons;
    double period_s;
    int equipment;     /* as LUYERS_EQUIPMENT_... */
    int mode;          /* the scenario's, as LUYERS_MODE_... */
    int electric_line; /* without it the magnet valves have no power */
    int pulley_ratio;
    double pipe_bar; /* with the brake released */
    double full_drop_bar;
    double fill_s; /* for a cylinder to fill to 95 % */
    double vent_s; /* and to vent to 5 % */
} luyers_train;

/* A dead sensor reads NaN. */
typedef struct {
    double wheel_kmh[LUYERS_MAX_WAGONS];
    double cylinder_bar[LUYERS_MAX_WAGONS];
    double reservoir_bar[LUYERS_MAX_WAGONS]; /* one wagon's is read in each period */
    double load_t[LUYERS_MAX_WAGONS];        /* and so is one wagon's load */
    double t_s;
    int handle; /* from 0 to 17, or LUYERS_HANDLE_... */
    int acknowledge;
    double speed_kmh;
    double pipe_bar;        /* at the tail */
    int line_whole;         /* the electric line reaches the last wagon */
    int answering;          /* how many wagons answer, from the front */
    double stated_adhesion; /* 0 where the driver states none */
} luyers_readings;

/* Set valves, or drop_bar and cells to brake by the pipe. Each step starts with no faults and all else unset. */
typedef struct {
    double valves[LUYERS_MAX_WAGONS]; /* from -1 (vent for the whole period) through 0 (hold) to 1 (fill) */
    int cells[LUYERS_MAX_WAGONS];     /* by default, one for each whole tonne of load */
    int wagon_faults[LUYERS_MAX_WAGONS];
    double drop_bar;
    int charge;   /* 0 vents the pipe; by default only LUYERS_HANDLE_EMERGENCY does */
    int position; /* from 0 to 17, for the locomotive's brake; by default the handle's */
    int state;    /* from LUYERS_STARTING to LUYERS_EMERGENCY */
    int faults;
} luyers_commands;

/* Called before each run and after a reset, in a new process, so static variables start afresh. */
void luyers_start(const luyers_train *train);

/* Called every 10 ms. */
void luyers_step(const luyers_train *train, const luyers_readings *readings, luyers_commands *commands);

#endif
