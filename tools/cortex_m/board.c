/* All that an nRF51, which is a Cortex-M0 with 16 kB of RAM, needs around an exported controller. */
#include "luyers_link.h"

#define UART(offset) (*(volatile uint32_t *)(0x40002000 + (offset)))
#define TIMER(offset) (*(volatile uint32_t *)(0x40008000 + (offset)))
enum { START_RX = 0, START_TX = 8, RX_READY = 0x108, TX_READY = 0x11C, ENABLE = 0x500, RXD = 0x518, TXD = 0x51C };
enum { START = 0, CAPTURE = 0x40, BIT_MODE = 0x508, PRESCALER = 0x510, CAPTURED = 0x540 };

static int read_bytes(uint8_t *bytes, int most) {
    int count = 0;
    while (count < most && UART(RX_READY)) {
        UART(RX_READY) = 0;
        bytes[count++] = (uint8_t)UART(RXD);
    }
    return count;
}

static void write_bytes(const uint8_t *bytes, int count) {
    for (int index = 0; index < count; index++) {
        UART(TX_READY) = 0;
        UART(TXD) = bytes[index];
        while (!UART(TX_READY)) continue;
    }
}

static uint32_t now_ms(void) {
    TIMER(CAPTURE) = 1;
    return TIMER(CAPTURED) / 1000;
}

extern char data_in_flash[], data_start[], data_end[], zeros_end[], stack_top[];

void begin(void);
void begin(void) {
    static const luyers_board board = {read_bytes, write_bytes, now_ms};
    static luyers_link link;
    for (char *at = data_start; at < zeros_end; at++) *at = at < data_end ? data_in_flash[at - data_start] : 0;
    UART(ENABLE) = 4;
    UART(START_RX) = UART(START_TX) = 1;
    TIMER(BIT_MODE) = 3;  /* 32 bits */
    TIMER(PRESCALER) = 4; /* 1 MHz */
    TIMER(START) = 1;
    for (;;) luyers_link_poll(&link, &board);
}

__attribute__((used, section(".vectors"))) static const struct {
    char *stack;
    void (*reset)(void);
} vectors = {stack_top, begin};
