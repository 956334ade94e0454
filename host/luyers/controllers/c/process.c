/* The process around a user's controller. It speaks to the host as child.py describes.
   Its greeting lists the parameters. A request is a length and the protocol's bytes, and so is its answer. */
#define _GNU_SOURCE
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/time.h>
#include <unistd.h>

#include "luyers_link.h"

const char *luyers_parameter(int index, double *value);
int luyers_attend(void *desk, const uint8_t *request, int length, uint8_t *answer);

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

static void *map_desk(const char *path) {
    int file = open(path, O_RDWR);
    return mmap(NULL, (size_t)lseek(file, 0, SEEK_END), PROT_READ | PROT_WRITE, MAP_SHARED, file, 0);
}

static void send(FILE *to_host, const void *bytes, unsigned length) {
    fwrite(&length, sizeof length, 1, to_host);
    fwrite(bytes, 1, length, to_host);
    fflush(to_host);
}

static void greet(FILE *to_host) {
    char *text;
    size_t length;
    double value;
    FILE *list = open_memstream(&text, &length);
    for (int index = 0; luyers_parameter(index, &value); index++)
        fprintf(list, "%s %a\n", luyers_parameter(index, &value), value);
    fclose(list);
    send(to_host, text, (unsigned)length);
    free(text);
}

int main(int count, char **arguments) {
    static uint8_t request[4096], answer[LUYERS_ANSWER_BYTES];
    void *desk = count == 2 ? map_desk(arguments[1]) : MAP_FAILED;
    /* The controller's own reading and printing must not touch the host's pipes. */
    FILE *from_host = fdopen(dup(STDIN_FILENO), "rb"), *to_host = fdopen(dup(STDOUT_FILENO), "wb");
    if (desk == MAP_FAILED || !from_host || !to_host || !freopen("/dev/null", "r", stdin)) return 1;
    dup2(STDERR_FILENO, STDOUT_FILENO);
    setvbuf(stdout, NULL, _IONBF, 0);
    trace_signals();
    watch_host();

    greet(to_host);
    for (unsigned left; fread(&left, sizeof left, 1, from_host);) {
        unsigned taken, answer_length = 0;
        for (; (taken = fread(request, 1, left < sizeof request ? left : sizeof request, from_host)); left -= taken) {
            int length = luyers_attend(desk, request, (int)taken, answer);
            if (length) answer_length = (unsigned)length;
        }
        send(to_host, answer, answer_length);
    }
    return 0;
}
