/* Calls a controller inside the host's process, and comes back even if it crashes or hangs.
   The controller has a stack of its own, so it cannot overrun the host's. Every request goes into a journal. */
#undef _FORTIFY_SOURCE /* which forbids a jump between stacks */
#define _GNU_SOURCE
#include <pthread.h>
#include <setjmp.h>
#include <signal.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <ucontext.h>

#define STACK_BYTES (8 << 20)
#define FENCE_BYTES (1 << 20) /* as in fence.c */
#define PAGE_BYTES (1 << 16)  /* the largest that is in use */
#define HANG_SIGNAL SIGVTALRM

typedef int attendant(void *desk, const uint8_t *request, int length, uint8_t *answer);

/* loaded.py knows the members up to the desk. */
typedef struct {
    volatile long calls;
    long length, ended_by; /* of the last request, and the signal that ended its call, or 0 */
    const uint8_t *request;
    uint8_t *answer;
    const volatile int *refused;
    void *desk;
    attendant *attend;
    int answer_length;
    pthread_t thread;
    char *stack;
    FILE *journal;
    jmp_buf host, controller;
} guard;

volatile sig_atomic_t guard_interrupts; /* how often Ctrl-C has been pressed */
static __thread guard *volatile calling __attribute__((tls_model("initial-exec")));
static __thread stack_t spare_stack; /* the crash may be that the stack is full */
static struct sigaction hosts_actions[NSIG];

static void take_signal(int number, siginfo_t *details, void *context) {
    struct sigaction hosts = hosts_actions[number];
    if (calling && number != SIGINT) _longjmp(calling->host, number);
    int is_handled = hosts.sa_handler != SIG_DFL && hosts.sa_handler != SIG_IGN;
    if (number == SIGINT || number == HANG_SIGNAL) {
        guard_interrupts += number == SIGINT;
        if (is_handled && hosts.sa_flags & SA_SIGINFO) hosts.sa_sigaction(number, details, context);
        else if (is_handled) hosts.sa_handler(number);
    } else { /* the crash is the host's own */
        hosts_actions[number].sa_handler = SIG_DFL;
        sigaction(number, &hosts, NULL);
        if (details->si_code <= 0 || number == SIGTRAP) raise(number); /* any other happens again */
    }
}

/* The host may have set other handlers since the last time. */
static void catch_signals(void) {
    static const int numbers[] = {SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGTRAP, HANG_SIGNAL, SIGINT};
    struct sigaction ours = {.sa_sigaction = take_signal, .sa_flags = SA_SIGINFO | SA_ONSTACK | SA_NODEFER}, now;
    for (size_t index = 0; index < sizeof numbers / sizeof *numbers; index++) {
        int number = numbers[index];
        sigaction(number, NULL, &now);
        int is_handled = now.sa_handler != SIG_DFL && now.sa_handler != SIG_IGN;
        if (now.sa_sigaction != take_signal && (number != SIGINT || is_handled))
            sigaction(number, &ours, &hosts_actions[number]);
    }
}

static void serve(void) {
    guard *self = calling;
    for (;;) {
        if (!_setjmp(self->controller)) _longjmp(self->host, -1);
        self->answer_length = self->attend(self->desk, self->request, (int)self->length, self->answer);
    }
}

guard *guard_open(void) {
    guard *self = calloc(1, sizeof *self);
    char *area = mmap(NULL, STACK_BYTES + 2 * FENCE_BYTES, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (!self || area == MAP_FAILED || mprotect(area + FENCE_BYTES, STACK_BYTES, PROT_READ | PROT_WRITE)) return NULL;
    self->stack = area + FENCE_BYTES;
    return self;
}

/* For a controller that has just been loaded. Returns whether the journal could be opened. */
int guard_begin(guard *self, attendant *attend, char *fence, const char *journal) {
    ucontext_t context;
    mprotect(fence + -(uintptr_t)fence % PAGE_BYTES, FENCE_BYTES - PAGE_BYTES, PROT_NONE);
    catch_signals();
    if (self->journal) fclose(self->journal);
    self->journal = fopen(journal, "wbe");
    self->attend = attend;
    self->ended_by = 0;
    getcontext(&context);
    context.uc_stack = (stack_t){.ss_sp = self->stack, .ss_size = STACK_BYTES};
    makecontext(&context, serve, 0);
    calling = self;
    if (!_setjmp(self->host)) setcontext(&context);
    calling = NULL;
    return self->journal != NULL;
}

/* Returns the length of the answer, or -1 if the call did not return or its commands were refused. */
long guard_exchange(guard *self, long length) {
    if (self->ended_by) return -1;
    if (!spare_stack.ss_sp && !sigaltstack(NULL, &spare_stack) && spare_stack.ss_flags & SS_DISABLE) {
        spare_stack = (stack_t){.ss_sp = malloc(PAGE_BYTES), .ss_size = PAGE_BYTES};
        sigaltstack(&spare_stack, NULL);
    }
    fwrite(self->request, 1, (size_t)length, self->journal);
    self->length = length;
    self->thread = pthread_self();
    self->calls++;
    int number = _setjmp(self->host);
    if (!number) {
        calling = self;
        _longjmp(self->controller, 1);
    }
    calling = NULL;
    if (number < 0) return *self->refused ? -1 : self->answer_length;
    self->ended_by = number;
    fflush(self->journal);
    return -1;
}

/* From another thread. */
void guard_interrupt(guard *self) { pthread_kill(self->thread, HANG_SIGNAL); }

void guard_close(guard *self) {
    if (self->journal) fclose(self->journal);
    munmap(self->stack - FENCE_BYTES, STACK_BYTES + 2 * FENCE_BYTES);
    free(self);
}
