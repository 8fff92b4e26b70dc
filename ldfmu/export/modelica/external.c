/* A unit as an external object for Modelica: it keeps the parameters, and gives any result for any arguments.
 *
 * Results are asked for one by one, so that a tool's algebraic loops hold only those that they need. The
 * object remembers its last answers, which changes none of them.
 *
 * binding.py defines SYMBOL, and three lists of indices into the unit's array. Each list ends with a 0.
 */

#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

#include "unit.h"

static const int parameter_indices[] = PARAMETERS, argument_indices[] = ARGUMENTS, result_indices[] = RESULTS;

#define COUNT(indices) ((int)(sizeof indices / sizeof *indices) - 1)
#define REMEMBERED 8
#define STEP_SHARE 1e-6 /* of an argument's size, for a finite difference */
#define LEAST_SIZE 1e-3

typedef struct {
    double arguments[COUNT(argument_indices)];
    double results[1 + COUNT(result_indices)]; /* the first is 1 if an input was clipped, else 0 */
} Answer;

typedef struct {
    double values[SIZE];
    Answer answers[REMEMBERED];
    int known, newest;
    char message[2 * MESSAGE_BYTES];
    char name[];
} Core;

EXPORT Core *SYMBOL(new)(const char *name, const double *parameters) {
    Core *core = calloc(1, sizeof(Core) + strlen(name) + 1);
    if (!core) return NULL;
    memcpy(core->name, name, strlen(name));
    for (const int *index = parameter_indices; *index; index++) core->values[*index] = *parameters++;
    return core;
}

EXPORT void SYMBOL(free)(Core *core) { free(core); }

/* Returns whether an input lies out of its range by more than its undershoot. */
static bool set_arguments(Core *core, const double *arguments, bool clip) {
    bool any_beyond = false;
    for (const int *index = argument_indices; *index; index++) {
        const Variable *variable = &VARIABLES[*index];
        const double value = core->values[*index] = *arguments++, least = variable->minimum, most = variable->maximum;
        if (variable->causality != INPUT) continue;
        const bool beyond = value < least - variable->undershoot || value > most;
        if (clip || !beyond) core->values[*index] = value < least ? least : value > most ? most : value;
        any_beyond |= beyond;
    }
    return any_beyond;
}

/* NULL if the kernel refuses. A solver's trial points may lie out of range, so those are clipped. */
static const double *results_at(Core *core, const double *arguments) {
    for (int age = 0; age < core->known; age++) {
        const Answer *answer = &core->answers[(core->newest + REMEMBERED - age) % REMEMBERED];
        if (!memcmp(answer->arguments, arguments, sizeof answer->arguments)) return answer->results;
    }
    bool clipped = set_arguments(core, arguments, true);
    int64_t code;
    while ((code = ldfmu_kernel(core->values, SIZE, EVALUATE, 0.0)) / MOST_VARIABLES == SUPERSATURATED) {
        core->values[code % MOST_VARIABLES] *= 0.8; /* until the air can hold it */
        clipped = true;
    }
    if (code) return NULL;
    core->newest = (core->newest + 1) % REMEMBERED;
    core->known += core->known < REMEMBERED;
    Answer *answer = &core->answers[core->newest];
    memcpy(answer->arguments, arguments, sizeof answer->arguments);
    answer->results[0] = clipped;
    for (int i = 0; i < COUNT(result_indices); i++) answer->results[1 + i] = core->values[result_indices[i]];
    return answer->results;
}

/* These three return false if the kernel refuses. */

EXPORT int SYMBOL(result)(Core *core, int place, const double *arguments, double *result) {
    const double *results = results_at(core, arguments);
    if (results) *result = results[place];
    return results != NULL;
}

EXPORT int SYMBOL(rate)(Core *core, int place, const double *arguments, const double *rates, double *rate) {
    double here, there, moved[COUNT(argument_indices)], speed = 0.0;
    for (int i = 0; i < COUNT(argument_indices); i++) {
        const double relative = __builtin_fabs(rates[i]) / (__builtin_fabs(arguments[i]) + LEAST_SIZE);
        if (relative > speed) speed = relative;
    }
    *rate = 0.0;
    if (speed == 0.0) return true;
    if (!SYMBOL(result)(core, place, arguments, &here)) return false;
    for (double step = STEP_SHARE; step >= -STEP_SHARE; step -= 2 * STEP_SHARE) { /* backwards, at an edge */
        for (int i = 0; i < COUNT(argument_indices); i++) moved[i] = arguments[i] + step * (rates[i] / speed);
        if (!SYMBOL(result)(core, place, moved, &there)) continue;
        *rate = (there - here) / step * speed;
        return true;
    }
    return false;
}

/* The first value of the state that is the argument at `place`, counted from 1. */
EXPORT int SYMBOL(first)(Core *core, int place, const double *arguments, double *state) {
    set_arguments(core, arguments, true);
    const int64_t code = ldfmu_kernel(core->values, SIZE, INITIALISE, 0.0);
    *state = core->values[argument_indices[place - 1]];
    return !code;
}

/* Why these arguments are clipped or refused. The text lasts until the next call. */
EXPORT const char *SYMBOL(explain)(Core *core, const double *arguments) {
    char cause[MESSAGE_BYTES] = "";
    set_arguments(core, arguments, false);
    const int64_t code = ldfmu_kernel(core->values, SIZE, EVALUATE, 0.0);
    if (code) describe_error(code, core->values, cause);
    snprintf(core->message, sizeof core->message, "%s: %s", core->name, cause);
    return core->message;
}
