/* An instance of a unit, beneath FMI 1.0 and 2.0 alike: its modes, its values, its log and its kernel.
 *
 * An instance owns all that it changes, so instances may run in separate threads. A call that fails returns
 * an error, logs why, and leaves the instance usable.
 *
 * Before it includes this file, a version's layer declares the types Status and Host. Afterwards it defines
 * write_log and describe_mode.
 */

#include <stdarg.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdlib.h>
#include <string.h>

#include "unit.h"

#ifndef KERNEL_SIZE
#define KERNEL_SIZE SIZE /* less, if the version's layer keeps variables of its own after the kernel's */
#endif

/* Every version numbers them so. */
#define CALL_OK ((Status)0)
#define CALL_WARNING ((Status)1)
#define CALL_DISCARD ((Status)2)
#define CALL_ERROR ((Status)3)

typedef unsigned int Reference;

typedef enum {
    INSTANTIATED = 1,
    INITIALISING = 2,
    STEPPING = 4,
    AT_EVENT = 8,
    INTEGRATING = 16,
    TERMINATED = 32,
} Mode;

#define RUNNING (STEPPING | AT_EVENT | INTEGRATING)
#define LIVE (INSTANTIATED | INITIALISING | RUNNING)
#define ANY_MODE (LIVE | TERMINATED)
#define COMPUTABLE (ANY_MODE & ~INSTANTIATED)
/* Added to a set of modes, for a call that belongs to one interface. */
#define CO_SIMULATION 64
#define MODEL_EXCHANGE 128

/* All that a saved state holds. It has no padding, and is its own serialised form. */
typedef struct {
    char signature[GUID_BYTES];
    double values[SIZE];
    double accepted[SIZE]; /* the inputs and the tunable parameters as the kernel last accepted them */
    double time, start_time, stop_time;
    int32_t fmu_type, mode;
    int32_t held_status; /* the bits of the last step; in Model Exchange, those at the last event */
    int32_t starting;    /* the parameters may still be set, and they give the states */
    int32_t past_first_event, filler;
    int32_t stale;     /* the outputs lag behind the inputs or the states */
    int32_t unchecked; /* inputs have been set since the kernel last accepted them */
    int32_t inputs_ahead, inputs_followed; /* see fmi2CompletedIntegratorStep */
    uint64_t checksum;                     /* when serialised */
} State;

typedef struct {
    State state;
    Host host; /* it has a member `logger` */
    bool log_warnings, log_discards;
    int logged_bits;
    int discards; /* of trial values, in a row and close to the time `discarded_at` */
    double discarded_at;
    char name[];
} Instance;

static void write_log(const Instance *self, Status status, const char *format);
static const char *describe_mode(Mode mode); /* follows "is not allowed" */

/* Logging */

static void log_text(const Instance *self, Status status, const char *text) {
    /* The host's logger takes a format, in which both of these are special. */
    char escaped[2 * MESSAGE_BYTES], *end = escaped;
    for (; *text && end < escaped + sizeof escaped - 2; text++) {
        *end++ = *text;
        if (*text == '%' || *text == '#') *end++ = *text;
    }
    *end = '\0';
    write_log(self, status, escaped);
}

/* Logs even if logging is off: an error without its cause helps nobody. */
__attribute__((format(printf, 2, 3), cold)) static Status fail(const Instance *self, const char *format, ...) {
    char text[MESSAGE_BYTES];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    if (self && self->host.logger) {
        log_text(self, CALL_ERROR, text);
    } else {
        fputs(text, stderr);
        fputs("\n", stderr);
    }
    return CALL_ERROR;
}

static void warn(const Instance *self, const char *text) {
    if (self->host.logger) log_text(self, CALL_WARNING, text);
}

static void log_new_status_bits(Instance *self) {
    const int raised = (int)self->state.values[STATUS_INDEX] & ~self->logged_bits;
    if (!raised || !self->log_warnings) return;
    self->logged_bits |= raised;
    for (int bit = 0; bit < STATUS_BITS; bit++) {
        if (raised >> bit & 1) warn(self, MEANINGS[bit]);
    }
}

/* Checks that every call makes */

static inline bool is_allowed(const Instance *self, const char *call, int when) {
    const int fmu_type = when & (CO_SIMULATION | MODEL_EXCHANGE);
    if (!self) {
        fail(NULL, "%s: the instance is a null pointer", call);
    } else if (fmu_type && fmu_type != self->state.fmu_type) {
        fail(self, "%s needs an instance for %s", call, fmu_type == CO_SIMULATION ? "co-simulation" : "Model Exchange");
    } else if (!(when & self->state.mode)) {
        fail(self, "%s is not allowed %s", call, describe_mode(self->state.mode));
    } else {
        return true;
    }
    return false;
}

#define ENTER(when)             \
    Instance *self = component; \
    if (!is_allowed(self, __func__, when)) return CALL_ERROR
#define NEED(pointer) \
    if (!(pointer)) return fail(self, "%s: %s is a null pointer", __func__, #pointer)
#define NEED_ARRAY(array, count) \
    if ((count) && !(array)) return fail(self, "%s: %s is a null pointer", __func__, #array)
/* For a call that gets or sets `count` `values` by their `references`. */
#define ENTER_WITH_VALUES(when)    \
    ENTER(when);                   \
    NEED_ARRAY(references, count); \
    NEED_ARRAY(values, count)

/* Life of an instance */

static void reset(Instance *self, int fmu_type) {
    State *state = memset(&self->state, 0, sizeof(State));
    memcpy(state->signature, stamp.signature, GUID_BYTES);
    memcpy(state->values, stamp.starts, sizeof stamp.starts);
    memcpy(state->accepted, stamp.starts, sizeof stamp.starts);
    state->stop_time = __builtin_inf();
    state->fmu_type = fmu_type;
    state->mode = INSTANTIATED;
    state->stale = state->starting = true;
    self->logged_bits = self->discards = 0;
}

/* Returns NULL, and logs why, if the GUID is another unit's. The caller frees the instance. */
static Instance *new_instance(const char *call, const char *name, const char *guid, int fmu_type, Host host, bool logging) {
    const size_t length = name ? strlen(name) : 0;
    Instance *self = calloc(1, sizeof(Instance) + length + 1);
    if (!self) {
        fail(NULL, "%s: out of memory", call);
        return NULL;
    }
    self->host = host;
    self->log_warnings = self->log_discards = logging;
    if (length) memcpy(self->name, name, length);
    if (!guid || strcmp(guid, stamp.guid)) {
        fail(self, "%s: the GUID is %.60s, but must be %s; if the FMU was rebuilt, import it again", call,
             guid ? guid : "a null pointer", stamp.guid);
        free(self);
        return NULL;
    }
    reset(self, fmu_type);
    return self;
}

/* The kernel */

#ifdef WIRES
/* In an SSP alone. FMPy's master gives 0 to every connector that no value has reached. WIRES lists
 * groups of inputs, each ended by 0. A group holds a temperature, so it is never all zero by intent. */
static void keep_starts_of_unreached_inputs(double *values) {
    static const int indices[] = WIRES;
    for (size_t first = 0, end; first < sizeof indices / sizeof *indices; first = end + 1) {
        bool reached = false;
        for (end = first; indices[end]; end++) reached |= values[indices[end]] != 0.0;
        for (size_t i = first; i < end && !reached; i++) values[indices[i]] = stamp.starts[indices[i]];
    }
}
#endif

/* Returns the kernel's error code, for `fail_with_code`. */
static int64_t run_kernel(Instance *self, int action, double duration) {
    State *state = &self->state;
#ifdef WIRES
    keep_starts_of_unreached_inputs(state->values);
#endif
    const int64_t code = ldfmu_kernel(state->values, KERNEL_SIZE, action, duration);
    if (code) return code;
    if (state->unchecked) memcpy(state->accepted, state->values, sizeof state->values);
    state->stale = state->unchecked = false;
    /* A solver's trial points are no cause for a warning. */
    if (state->mode != INTEGRATING) log_new_status_bits(self);
    return 0;
}

/* An input or a tunable parameter that is at fault goes back to the value that the kernel last accepted. The others stay as set. */
__attribute__((cold)) static Status fail_with_code(Instance *self, int64_t code) {
    State *state = &self->state;
    char text[MESSAGE_BYTES];
    describe_error(code, state->values, text);
    const int64_t index = code > 0 ? code % MOST_VARIABLES : 0;
    if (!state->starting && (VARIABLES[index].causality == INPUT || VARIABLES[index].tunable)) state->values[index] = state->accepted[index];
    return fail(self, "%s", text);
}

static Status compute(Instance *self, int action, double duration) {
    const int64_t code = run_kernel(self, action, duration);
    return code ? fail_with_code(self, code) : CALL_OK;
}

/* Variables */

static inline const Variable *find_variable(const Instance *self, Reference reference, bool integer) {
    const Variable *variable = variable_at(reference);
    if (variable && variable->integer == integer) return variable;
    if (variable) {
        fail(self, "%s is of type %s", variable->name, integer ? "Real" : "Integer");
    } else {
        fail(self, "no variable has the value reference %u", reference);
    }
    return NULL;
}

static inline bool is_state(Reference reference) {
    for (int i = 0; i < STATES; i++) {
        if ((Reference)STATE_INDICES[i] == reference) return true;
    }
    return false;
}

static inline Status check_writing(const Instance *self, const Reference references[], size_t count, bool integer) {
    const bool solver_holds_states = self->state.mode & (AT_EVENT | INTEGRATING);
    for (size_t i = 0; i < count; i++) {
        const Variable *variable = find_variable(self, references[i], integer);
        if (!variable) return CALL_ERROR;
        if (variable->causality == INPUT || (self->state.mode & RUNNING && is_state(references[i]))) continue;
        if (variable->tunable && self->state.mode != INTEGRATING) continue;
        if (variable->causality != PARAMETER) return fail(self, "%s is computed, and cannot be set", variable->name);
        if (variable->tunable && !self->state.starting) return fail(self, "%s can be tuned only in event mode", variable->name);
        if (!self->state.starting) {
            return fail(self, "%s is a parameter, and cannot be set after initialisation%s", variable->name,
                        solver_holds_states ? "; for OpenModelica, import the FMUs of ldfmu build --modelica" : "");
        }
    }
    return CALL_OK;
}

static inline void store(State *state, Reference reference, double value) {
    const Variable *variable = &VARIABLES[reference];
    if (value < 0.0 && value >= -variable->undershoot) value = 0.0;
    if (state->values[reference] == value) return;
    state->values[reference] = value;
    state->stale = true;
    if (variable->causality == INPUT) state->unchecked = state->inputs_ahead = true;
    if (!variable->tunable) return;
    state->unchecked = true;
    for (int i = 0; i < KERNEL_SIZE; i++) { /* what the kernel remembers of its solutions no longer holds */
        if (VARIABLES[i].causality == HIDDEN) state->values[i] = 0.0;
    }
}
