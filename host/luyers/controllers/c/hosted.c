/* The link library as the simulator runs it. The desk is memory that the host reads and writes too. */
#include "luyers.h"

static void hosted_start(const luyers_train *train);
#define luyers_start hosted_start
#include "luyers_link.c"
#undef luyers_start

/* @desk */

static luyers_desk *desk;
static luyers_link link;
static struct {
    const char *name;
    double *variable;
} parameters[MOST_PARAMETERS];
static int declared;

__attribute__((weak)) void luyers_start(const luyers_train *train) { (void)train; }

void luyers_declare(const char *name, double *variable) {
    if (declared == MOST_PARAMETERS) return;
    parameters[declared].name = name;
    parameters[declared++].variable = variable;
}

/* Returns the name, or null after the last. */
const char *luyers_parameter(int index, double *value) {
    if (index == declared) return 0;
    *value = *parameters[index].variable;
    return parameters[index].name;
}

static void hosted_start(const luyers_train *train) {
    for (int index = 0; index < declared; index++) *parameters[index].variable = desk->params[index];
    desk->train = *train;
    desk->started = desk->starting = 1;
    luyers_start(train);
    desk->starting = 0;
}

static int is_named(const char *kept, const char *name) {
    while (*kept && *kept == *name) kept++, name++;
    return *kept == *name;
}

/* The host looks at the name and the count of each new signal, and says what is wrong with them. */
void luyers_signal(const char *name, long place, double value) {
    if (!desk || !desk->keeps_signals || desk->rows >= MOST_ROWS) return;
    const int widths[] = {0, 1, link.train.wagons, link.train.axles};
    long per = place / LUYERS_TRAIN, index = place % LUYERS_TRAIN;
    if (per < 1 || per > 3 || index >= widths[per]) {
        desk->stray_signal = 1;
        return;
    }
    int signal = 0;
    while (signal < desk->signals && !(desk->pers[signal] == per && is_named(desk->names[signal], name))) signal++;
    if (signal == desk->signals) {
        if (signal > MOST_SIGNALS) return;
        for (int at = 0; at <= LONGEST_NAME && name[at]; at++) desk->names[signal][at] = name[at];
        desk->pers[signal] = (int)per;
        desk->first_columns[desk->signals++] = desk->columns;
        for (int left = widths[per]; left; left--, desk->columns++)
            for (int row = 0; row < MOST_ROWS; row++) desk->values[desk->columns][row] = (double)NAN;
    }
    desk->values[desk->first_columns[signal] + index][desk->rows] = value;
}

/* Returns the length of the last answer that the request calls for, or 0. */
int luyers_attend(luyers_desk *given, const uint8_t *request, int length, uint8_t *answer) {
    int answer_length = 0;
    desk = given;
    link.period = desk->period;
    for (int at = 0; at < length && !desk->refused; at++) {
        int count = take_byte(&link, request[at]);
        if (!count) continue;
        if (link.answer[0] == COMMANDS || link.answer[0] == NO_COMMANDS) desk->rows += desk->keeps_signals;
        if (link.answer[0] == NO_COMMANDS) continue;
        for (answer_length = 0; answer_length < count; answer_length++)
            answer[answer_length] = link.answer[answer_length];
        if ((desk->refused = link.refused)) desk->commands = link.commands;
    }
    desk->period = link.period;
    desk->reports_state |= link.reports_state;
    desk->reports_faults |= link.reports_faults;
    return answer_length;
}
