/* Runs the controller on a POSIX serial port. With no port, it makes a pseudo-terminal and prints its name.
   On a microcontroller, the three functions of `board` are all that has to be written again. */
#define _XOPEN_SOURCE 700
#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <termios.h>
#include <time.h>
#include <unistd.h>

#include "luyers_link.h"

static int port;

static void give_up(const char *what) {
    perror(what);
    exit(1);
}

static int is_readable(int wait_ms) {
    struct pollfd wanted = {.fd = port, .events = POLLIN};
    return poll(&wanted, 1, wait_ms) > 0;
}

static int read_port(uint8_t *bytes, int most) {
    if (!is_readable(0)) return 0;
    ssize_t count = read(port, bytes, (size_t)most);
    if (count == 0 || (count < 0 && errno == EIO)) exit(0); /* the port has gone */
    if (count < 0 && errno != EINTR) give_up("read");
    return count < 0 ? 0 : (int)count;
}

static void write_port(const uint8_t *bytes, int count) {
    for (ssize_t sent = 0, more; sent < count; sent += more < 0 ? 0 : more)
        if ((more = write(port, bytes + sent, (size_t)(count - sent))) < 0 && errno != EINTR) give_up("write");
}

static uint32_t now_ms(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (uint32_t)now.tv_sec * 1000 + (uint32_t)(now.tv_nsec / 1000000);
}

static const luyers_board board = {read_port, write_port, now_ms};

/* Raw: 115 200 baud, 8 bits, no echo and no flow control. It does not wait for a modem's carrier. */
static int open_raw(const char *name) {
    struct termios settings;
    int opened = open(name, O_RDWR | O_NOCTTY | O_NONBLOCK);
    if (opened < 0 || tcgetattr(opened, &settings)) give_up(name);
    settings.c_iflag = settings.c_oflag = settings.c_lflag = 0;
    settings.c_cflag = CS8 | CREAD | CLOCAL;
    settings.c_cc[VMIN] = 1;
    settings.c_cc[VTIME] = 0;
    cfsetispeed(&settings, B115200);
    cfsetospeed(&settings, B115200);
    if (tcsetattr(opened, TCSANOW, &settings) || fcntl(opened, F_SETFL, 0)) give_up(name);
    return opened;
}

static int open_pseudo_terminal(void) {
    int ours = posix_openpt(O_RDWR | O_NOCTTY);
    if (ours < 0 || grantpt(ours) || unlockpt(ours)) give_up("a pseudo-terminal");
    open_raw(ptsname(ours)); /* it is kept open, so that one host may leave and another come */
    puts(ptsname(ours));
    fflush(stdout);
    return ours;
}

int main(int count, char **arguments) {
    static luyers_link brake_link;
    if (count > 2) return fprintf(stderr, "usage: %s [PORT]\n", arguments[0]), 2;
    port = count == 2 ? open_raw(arguments[1]) : open_pseudo_terminal();
    for (int told = 0;; told = brake_link.refused) {
        is_readable(-1);
        luyers_link_poll(&brake_link, &board);
        if (brake_link.refused && !told) fputs("Its commands make no sense, so the pipe is vented.\n", stderr);
    }
}
