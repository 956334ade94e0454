/* The last part of a controller that is loaded into the host's process. */

/* It follows the controller's static variables. The guard closes it, so an overrun ends here. */
char luyers_fence[1 << 20];

/* These would end the host. They crash instead, and the controller's own process then tells the reason. */
#pragma GCC diagnostic ignored "-Wbuiltin-declaration-mismatch"
#define CRASHING(name) __attribute__((weak, visibility("hidden"))) void name() { __builtin_trap(); }
CRASHING(abort)
CRASHING(exit)
CRASHING(__assert_fail)
CRASHING(__stack_chk_fail)
