/* The process around a user's controller. It speaks to the host as child.py describes. */
#define _GNU_SOURCE
#include <signal.h>
#include <stdio.h>
#include <sys/time.h>
#include <unistd.h>

#include "luyers.h"

__attribute__((weak)) void luyers_start(const luyers_train *train) { (void)train; }

#ifdef __GLIBC__
#include <execinfo.h>

static void *frames[32];

/* The host turns these addresses into the file and line of a crash or a hang. */
static void print_stack(int number) {
    backtrace_symbols_fd(frames, backtrace(frames, sizeof frames / sizeof *frames), STDERR_FILENO);
    raise(number);
}

static void trace_signals(void) {
    static char spare_stack[1 << 17]; /* the crash may be that the stack is full */
    static const int numbers[] = {SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGABRT, SIGTRAP, SIGTERM};
    stack_t stack = {.ss_sp = spare_stack, .ss_size = sizeof spare_stack};
    struct sigaction action = {.sa_handler = print_stack, .sa_flags = SA_ONSTACK | SA_RESETHAND};
    backtrace(frames, 1); /* the first call loads a library, which a signal handler must not do */
    sigaltstack(&stack, NULL);
    for (size_t index = 0; index < sizeof numbers / sizeof *numbers; index++)
        sigaction(numbers[index], &action, NULL);
}
#else
static void trace_signals(void) {}
#endif

static pid_t host;

static void end_if_orphaned(int number) {
    (void)number;
    if (getppid() != host) _exit(1);
}

/* An endless loop must not outlive a host that was killed. */
static void watch_host(void) {
    struct sigaction action = {.sa_handler = end_if_orphaned, .sa_flags = SA_RESTART};
    struct itimerval each_second = {{1, 0}, {1, 0}};
    host = getppid();
    sigaction(SIGVTALRM, &action, NULL);
    setitimer(ITIMER_VIRTUAL, &each_second, NULL);
}

static luyers_commands unset_commands(void) {
    luyers_commands commands = {
        .drop_bar = LUYERS_UNSET, .charge = LUYERS_UNSET, .position = LUYERS_UNSET, .state = LUYERS_UNSET};
    for (int index = 0; index < LUYERS_MAX_WAGONS; index++)
        commands.valves[index] = commands.cells[index] = LUYERS_UNSET;
    return commands;
}

int main(void) {
    static luyers_train train;
    static luyers_readings readings;
    static luyers_commands commands;
    /* The controller's own reading and printing must not touch the host's pipes. */
    FILE *from_host = fdopen(dup(STDIN_FILENO), "rb"), *to_host = fdopen(dup(STDOUT_FILENO), "wb");
    if (!from_host || !to_host || !freopen("/dev/null", "r", stdin)) return 1;
    dup2(STDERR_FILENO, STDOUT_FILENO);
    setvbuf(stdout, NULL, _IONBF, 0);
    trace_signals();
    watch_host();

    fputc('!', to_host);
    while (!fflush(to_host)) {
        int kind = fgetc(from_host);
        commands = unset_commands();
        if (kind == 'T' && fread(&train, sizeof train, 1, from_host))
            luyers_start(&train);
        else if (kind == 'R' && fread(&readings, sizeof readings, 1, from_host))
            luyers_step(&train, &readings, &commands);
        else
            break;
        fwrite(&commands, sizeof commands, 1, to_host);
    }
    return 0;
}
