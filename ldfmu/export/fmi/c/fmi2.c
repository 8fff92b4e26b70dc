/* FMI 2.0 co-simulation and Model Exchange on instance.h. There is no physics here.
 *
 * FOR_OPENMODELICA allows what the wrapper from OpenModelica's importFMU does against the standard.
 */

#include "fmi2Functions.h"

typedef fmi2Status Status;
typedef struct {
    fmi2CallbackLogger logger;
    fmi2ComponentEnvironment environment;
} Host;

#include "instance.h"

#ifndef FOR_OPENMODELICA
#define FOR_OPENMODELICA 0
#endif
#define INDICATORS FOR_OPENMODELICA /* see fmi2GetEventIndicators */
#define EVENT_INTERVAL 3600.0       /* s; see fmi2NewDiscreteStates */

static void write_log(const Instance *self, Status status, const char *format) {
    const char *category = status == fmi2Warning ? "logStatusWarning" : status == fmi2Discard ? "logStatusDiscard" : "logStatusError";
    self->host.logger(self->host.environment, self->name, status, category, format);
}

static const char *describe_mode(Mode mode) {
    switch (mode) {
    case INSTANTIATED: return "before fmi2EnterInitializationMode";
    case INITIALISING: return "in initialization mode";
    case STEPPING: return "after initialization";
    case AT_EVENT: return "in event mode";
    case INTEGRATING: return "in continuous-time mode";
    default: return "after fmi2Terminate";
    }
}

/* For a call of Model Exchange that passes an `array` of `count` values. */
#define ENTER_WITH_VECTOR(when, array, expected)                                                               \
    ENTER(MODEL_EXCHANGE | when);                                                                              \
    if (count != (expected)) return fail(self, "%s: count is %zu, but must be %d", __func__, count, expected); \
    NEED_ARRAY(array, count)

/* Time */

static bool is_later(double time, double other) {
    return !(time - other <= TIME_TOLERANCE + RELATIVE_TIME_TOLERANCE * __builtin_fabs(other));
}

static fmi2Status check_stop_time(const Instance *self, double end) {
    if (!is_later(end - STOP_TIME_TOLERANCE * __builtin_fabs(end), self->state.stop_time)) return fmi2OK;
    return fail(self, "the step ends at %.15g s, which is beyond the stop time of %.15g s", end, self->state.stop_time);
}

/* Evaluation */

/* A solver that meets fmi2Discard tries a shorter step, so the standard wants no message unless logging is on.
 * One that is stuck will give up, and the user then needs the cause. OpenModelica may give up at the first. */
__attribute__((cold)) static Status discard(Instance *self, const char *text) {
    enum { STUCK = 10 }; /* discards within a second of each other */
    self->discards = __builtin_fabs(self->state.time - self->discarded_at) < 1.0 ? self->discards + 1 : 1;
    self->discarded_at = self->state.time;
    if (FOR_OPENMODELICA || self->discards == STUCK) {
        fail(self, "at %.10g s, %s", self->state.time, text);
    } else if (self->log_discards) {
        log_text(self, CALL_DISCARD, text);
    }
    return CALL_DISCARD;
}

static int evaluation(const State *state) { return state->starting ? INITIALISE : EVALUATE; }

/* Brings the outputs up to date with inputs and states that are no solver's trial. */
static fmi2Status refresh(Instance *self) { return self->state.stale ? compute(self, evaluation(&self->state), 0.0) : fmi2OK; }

static inline fmi2Status gather(const double *source, const Reference references[], size_t count, double values[]) {
    for (size_t i = 0; i < count; i++) values[i] = source[references[i]];
    return fmi2OK;
}

static bool reaches_any(int input, const Reference references[], size_t count) {
    for (size_t i = 0; i < count; i++) {
        const int *inputs = VARIABLES[references[i]].direct_inputs;
        while (inputs && *inputs && *inputs != input) inputs++;
        if (!inputs || *inputs) return true;
    }
    return false;
}

/* After the kernel has returned `code`. A host may read a variable before it has set the inputs that do not
 * reach it (FMI 2.0.5, 3.2.3), so a copy is evaluated with the accepted values of those. */
__attribute__((cold, noinline)) static fmi2Status read_despite(Instance *self, int64_t code, const Reference references[],
                                                               size_t count, double values[]) {
    const State *state = &self->state;
    double copy[SIZE];
    for (int i = 0; i < SIZE; i++) {
        const bool unrelated = VARIABLES[i].causality == INPUT && !reaches_any(i, references, count);
        copy[i] = unrelated ? state->accepted[i] : state->values[i];
    }
    const int64_t remaining = ldfmu_kernel(copy, SIZE, evaluation(state), 0.0);
    if (!remaining) return gather(copy, references, count, values);
    if (remaining > 0 && reaches_any(remaining % MOST_VARIABLES, references, count)) code = remaining;
    if (state->mode != INTEGRATING || code < 0) return fail_with_code(self, code);
    char text[MESSAGE_BYTES];
    describe_error(code, state->values, text);
    return discard(self, text);
}

static inline fmi2Status read_computed(Instance *self, const Reference references[], size_t count, double values[]) {
    const int64_t code = self->state.stale ? run_kernel(self, evaluation(&self->state), 0.0) : 0;
    if (code) return read_despite(self, code, references, count, values);
    return gather(self->state.values, references, count, values);
}

static int present_status(const State *state) { return (int)state->values[STATUS_INDEX]; }

/* Life of an instance */

const char *fmi2GetTypesPlatform(void) { return fmi2TypesPlatform; }

const char *fmi2GetVersion(void) { return fmi2Version; }

fmi2Component fmi2Instantiate(fmi2String name, fmi2Type type, fmi2String guid, fmi2String resources,
                              const fmi2CallbackFunctions *functions, fmi2Boolean visible, fmi2Boolean logging) {
    if (!functions || !functions->logger) {
        fail(NULL, "fmi2Instantiate: the callback functions or their logger are a null pointer");
        return NULL;
    }
    const Host host = {functions->logger, functions->componentEnvironment};
    const int fmu_type = type == fmi2CoSimulation ? CO_SIMULATION : MODEL_EXCHANGE;
    Instance *self = new_instance(__func__, name, guid, fmu_type, host, logging);
    if (!self) return NULL;
    if (!*self->name) {
        fail(self, "fmi2Instantiate: the instance's name is empty or a null pointer");
    } else if (type != fmi2CoSimulation && type != fmi2ModelExchange) {
        fail(self, "fmi2Instantiate: the type %d is neither co-simulation nor Model Exchange", (int)type);
    } else {
        return self;
    }
    free(self);
    return NULL;
}

void fmi2FreeInstance(fmi2Component component) { free(component); }

fmi2Status fmi2SetDebugLogging(fmi2Component component, fmi2Boolean on, size_t count, const fmi2String categories[]) {
    ENTER(ANY_MODE);
    NEED_ARRAY(categories, count);
    bool warnings_meant = count == 0, discards_meant = count == 0;
    for (size_t i = 0; i < count; i++) {
        NEED(categories[i]);
        const bool all = !strcmp(categories[i], "logAll");
        const bool warnings = !strcmp(categories[i], "logStatusWarning"), discards = !strcmp(categories[i], "logStatusDiscard");
        if (!all && !warnings && !discards && strcmp(categories[i], "logStatusError")) {
            return fail(self, "%s: there is no log category %.60s", __func__, categories[i]);
        }
        warnings_meant |= all || warnings;
        discards_meant |= all || discards;
    }
    if (warnings_meant) self->log_warnings = on;
    if (discards_meant) self->log_discards = on;
    return fmi2OK;
}

/* The unit's integrator has its own tolerances. */
fmi2Status fmi2SetupExperiment(fmi2Component component, fmi2Boolean tolerance_defined, fmi2Real tolerance,
                               fmi2Real start_time, fmi2Boolean stop_defined, fmi2Real stop_time) {
    ENTER(INSTANTIATED);
    self->state.time = self->state.start_time = start_time;
    self->state.stop_time = stop_defined ? stop_time : __builtin_inf();
    return fmi2OK;
}

/* OpenModelica initialises again for each step of a homotopy. */
fmi2Status fmi2EnterInitializationMode(fmi2Component component) {
    ENTER(FOR_OPENMODELICA ? INSTANTIATED | AT_EVENT | INTEGRATING : INSTANTIATED);
    self->state.mode = INITIALISING;
    self->state.starting = self->state.stale = true;
    self->state.past_first_event = false;
    return fmi2OK;
}

/* OpenModelica sets the parameters after this, so there they are taken until it first sets the states. */
fmi2Status fmi2ExitInitializationMode(fmi2Component component) {
    ENTER(INITIALISING);
    if (!FOR_OPENMODELICA) {
        if (refresh(self)) return fmi2Error;
        self->state.starting = false;
    }
    self->state.mode = self->state.fmu_type == CO_SIMULATION ? STEPPING : AT_EVENT;
    return fmi2OK;
}

fmi2Status fmi2Terminate(fmi2Component component) {
    ENTER(RUNNING);
    self->state.mode = TERMINATED;
    return fmi2OK;
}

fmi2Status fmi2Reset(fmi2Component component) {
    ENTER(ANY_MODE);
    reset(self, self->state.fmu_type);
    return fmi2OK;
}

/* Variables */

/* Sets `computed` if any of the variables is. */
static inline fmi2Status check_reading(const Instance *self, const Reference references[], size_t count, bool integer,
                                       bool *computed) {
    for (size_t i = 0; i < count; i++) {
        const Variable *variable = find_variable(self, references[i], integer);
        if (!variable) return fmi2Error;
        if (variable->causality == PARAMETER || variable->causality == INPUT) continue;
        if (self->state.mode == INSTANTIATED) {
            return fail(self, "%s cannot be read %s", variable->name, describe_mode(INSTANTIATED));
        }
        *computed = true;
    }
    return fmi2OK;
}

fmi2Status fmi2GetReal(fmi2Component component, const fmi2ValueReference references[], size_t count, fmi2Real values[]) {
    ENTER_WITH_VALUES(ANY_MODE);
    bool computed = false;
    if (check_reading(self, references, count, false, &computed)) return fmi2Error;
    if (computed) return read_computed(self, references, count, values);
    return gather(self->state.values, references, count, values);
}

/* `status` is discrete. In Model Exchange it changes only at events; a step's bits last until the next step. */
fmi2Status fmi2GetInteger(fmi2Component component, const fmi2ValueReference references[], size_t count, fmi2Integer values[]) {
    ENTER_WITH_VALUES(ANY_MODE);
    const State *state = &self->state;
    const bool frozen = state->mode == INTEGRATING;
    bool computed = false;
    if (check_reading(self, references, count, true, &computed)) return fmi2Error;
    if (computed && !frozen && refresh(self)) return fmi2Error;
    const int step_status = state->fmu_type == CO_SIMULATION ? state->held_status : 0;
    const int status = frozen ? state->held_status : step_status | present_status(state);
    for (size_t i = 0; i < count; i++) {
        values[i] = references[i] == STATUS_INDEX ? status : (fmi2Integer)state->values[references[i]];
    }
    return fmi2OK;
}

/* Stores all the values, or none. */
static fmi2Status write_reals(Instance *self, const Reference references[], size_t count, const double values[]) {
    for (size_t i = 0; i < count; i++) {
        if (!is_state(references[i])) continue;
        const Variable *variable = &VARIABLES[references[i]];
        if (self->state.mode == STEPPING && (values[i] < variable->minimum || values[i] > variable->maximum)) {
            return fail(self, "%s is %g, but must be %s", variable->name, values[i], variable->allowed);
        }
        if (__builtin_isfinite(values[i])) continue;
        char text[MESSAGE_BYTES];
        snprintf(text, sizeof text, "%s is not a finite number", VARIABLES[references[i]].name);
        return self->state.mode == INTEGRATING ? discard(self, text) : fail(self, "%s", text);
    }
    for (size_t i = 0; i < count; i++) store(&self->state, references[i], values[i]);
    return fmi2OK;
}

fmi2Status fmi2SetReal(fmi2Component component, const fmi2ValueReference references[], size_t count, const fmi2Real values[]) {
    ENTER_WITH_VALUES(LIVE);
    if (check_writing(self, references, count, false)) return fmi2Error;
    return write_reals(self, references, count, values);
}

fmi2Status fmi2SetInteger(fmi2Component component, const fmi2ValueReference references[], size_t count, const fmi2Integer values[]) {
    ENTER_WITH_VALUES(LIVE);
    if (check_writing(self, references, count, true)) return fmi2Error;
    for (size_t i = 0; i < count; i++) store(&self->state, references[i], values[i]);
    return fmi2OK;
}

#define NO_SUCH_TYPE(call, Type)                                                                                   \
    fmi2Status call(fmi2Component component, const fmi2ValueReference references[], size_t count, Type values[]) { \
        ENTER(ANY_MODE);                                                                                           \
        return count ? fail(self, "the unit has no Boolean or String variables") : fmi2OK;                         \
    }

NO_SUCH_TYPE(fmi2GetBoolean, fmi2Boolean)
NO_SUCH_TYPE(fmi2SetBoolean, const fmi2Boolean)
NO_SUCH_TYPE(fmi2GetString, fmi2String)
NO_SUCH_TYPE(fmi2SetString, const fmi2String)

/* Saved states */

static const char FOREIGN[] = "the saved state is truncated, or comes from another unit or version";

/* strncmp stops at the first difference, so it does not read past a small foreign object. */
static bool is_ours(const void *saved) { return !strncmp(saved, stamp.signature, GUID_BYTES); }

/* FNV-1a of all that comes before the checksum. */
static uint64_t checksum_of(const void *saved) {
    uint64_t hash = 0xcbf29ce484222325u;
    for (size_t i = 0; i < offsetof(State, checksum); i++) hash = (hash ^ ((const uint8_t *)saved)[i]) * 0x100000001b3u;
    return hash;
}

static fmi2Status copy_to_new(const Instance *self, const void *source, fmi2FMUstate *saved) {
    State *copy = malloc(sizeof(State));
    if (!copy) return fail(self, "out of memory for a saved state");
    *saved = memcpy(copy, source, sizeof(State));
    return fmi2OK;
}

fmi2Status fmi2GetFMUstate(fmi2Component component, fmi2FMUstate *saved) {
    ENTER(ANY_MODE);
    NEED(saved);
    if (!*saved) return copy_to_new(self, &self->state, saved);
    if (!is_ours(*saved)) return fail(self, "%s", FOREIGN);
    *(State *)*saved = self->state;
    return fmi2OK;
}

fmi2Status fmi2SetFMUstate(fmi2Component component, fmi2FMUstate saved) {
    ENTER(ANY_MODE);
    NEED(saved);
    if (!is_ours(saved)) return fail(self, "%s", FOREIGN);
    if (((State *)saved)->fmu_type != self->state.fmu_type) {
        return fail(self, "a saved state cannot pass between co-simulation and Model Exchange");
    }
    self->state = *(State *)saved;
    return fmi2OK;
}

fmi2Status fmi2FreeFMUstate(fmi2Component component, fmi2FMUstate *saved) {
    ENTER(ANY_MODE);
    if (!saved || !*saved) return fmi2OK;
    if (!is_ours(*saved)) return fail(self, "%s", FOREIGN);
    free(*saved);
    *saved = NULL;
    return fmi2OK;
}

fmi2Status fmi2SerializedFMUstateSize(fmi2Component component, fmi2FMUstate saved, size_t *size) {
    ENTER(ANY_MODE);
    NEED(saved);
    NEED(size);
    if (!is_ours(saved)) return fail(self, "%s", FOREIGN);
    *size = sizeof(State);
    return fmi2OK;
}

fmi2Status fmi2SerializeFMUstate(fmi2Component component, fmi2FMUstate saved, fmi2Byte bytes[], size_t size) {
    ENTER(ANY_MODE);
    NEED(saved);
    NEED(bytes);
    if (!is_ours(saved)) return fail(self, "%s", FOREIGN);
    if (size < sizeof(State)) return fail(self, "%s: size is %zu, but must be %zu", __func__, size, sizeof(State));
    const uint64_t checksum = checksum_of(saved);
    memcpy(bytes, saved, sizeof(State));
    memcpy(bytes + offsetof(State, checksum), &checksum, sizeof checksum);
    return fmi2OK;
}

fmi2Status fmi2DeSerializeFMUstate(fmi2Component component, const fmi2Byte bytes[], size_t size, fmi2FMUstate *saved) {
    ENTER(ANY_MODE);
    NEED(bytes);
    NEED(saved);
    if (size != sizeof(State) || !is_ours(bytes)) return fail(self, "%s", FOREIGN);
    const uint64_t checksum = checksum_of(bytes);
    if (memcmp(bytes + offsetof(State, checksum), &checksum, sizeof checksum)) {
        return fail(self, "the saved state is damaged");
    }
    return copy_to_new(self, bytes, saved);
}

/* Model Exchange */

fmi2Status fmi2EnterEventMode(fmi2Component component) {
    ENTER(MODEL_EXCHANGE | AT_EVENT | INTEGRATING);
    self->state.mode = AT_EVENT;
    return fmi2OK;
}

/* There is an event on every hour, where tables of weather have their points too. While a machine rests,
 * a solver's step would otherwise grow until it spans a season. In a unit without states, it brings `status`
 * up to date in OMSimulator, which gives it no other event. */
fmi2Status fmi2NewDiscreteStates(fmi2Component component, fmi2EventInfo *info) {
    ENTER(MODEL_EXCHANGE | AT_EVENT);
    NEED(info);
    /* A host may land a hair short of the hour. */
    const double hour = __builtin_floor(self->state.time / EVENT_INTERVAL + 1e-6);
    *info = (fmi2EventInfo){.nextEventTimeDefined = fmi2True, .nextEventTime = EVENT_INTERVAL * (hour + 1.0)};
    self->state.past_first_event = true;
    return refresh(self);
}

fmi2Status fmi2EnterContinuousTimeMode(fmi2Component component) {
    ENTER(MODEL_EXCHANGE | AT_EVENT);
    if (refresh(self)) return fmi2Error;
    self->state.mode = INTEGRATING;
    self->state.held_status = present_status(&self->state);
    self->state.inputs_ahead = self->state.inputs_followed = false;
    return fmi2OK;
}

/* Asks for an event if `status` is due to change, or if the inputs have jumped: they were held through the step,
 * and change at its end. The solver may have run ahead on the old ones, as FMPy's does, and must start again. */
fmi2Status fmi2CompletedIntegratorStep(fmi2Component component, fmi2Boolean no_earlier_state, fmi2Boolean *event,
                                       fmi2Boolean *terminate) {
    ENTER(MODEL_EXCHANGE | INTEGRATING);
    NEED(event);
    NEED(terminate);
    State *state = &self->state;
    *event = *terminate = false;
    /* Trial points beyond the stop time are allowed, since CVode steps past it and interpolates back. */
    if (check_stop_time(self, state->time) || refresh(self)) return fmi2Error;
    /* OpenModelica holds no inputs, and calls this within a step too. */
    const bool jumped = STATES && !FOR_OPENMODELICA && state->inputs_ahead && !state->inputs_followed;
    *event = jumped || present_status(state) != state->held_status;
    state->inputs_followed = false;
    log_new_status_bits(self);
    return fmi2OK;
}

fmi2Status fmi2SetTime(fmi2Component component, fmi2Real time) {
    ENTER(MODEL_EXCHANGE | LIVE);
    self->state.time = time;
    return fmi2OK;
}

/* In event mode too, where OpenModelica calls it. */
fmi2Status fmi2SetContinuousStates(fmi2Component component, const fmi2Real states[], size_t count) {
    ENTER_WITH_VECTOR(AT_EVENT | INTEGRATING, states, STATES);
    self->state.starting = false;
    return write_reals(self, (const Reference *)STATE_INDICES, count, states);
}

fmi2Status fmi2GetContinuousStates(fmi2Component component, fmi2Real states[], size_t count) {
    ENTER_WITH_VECTOR(COMPUTABLE, states, STATES);
    if (STATES && self->state.starting) return read_computed(self, (const Reference *)STATE_INDICES, count, states);
    return gather(self->state.values, (const Reference *)STATE_INDICES, count, states);
}

fmi2Status fmi2GetDerivatives(fmi2Component component, fmi2Real rates[], size_t count) {
    ENTER_WITH_VECTOR(COMPUTABLE, rates, STATES);
    self->state.inputs_followed |= self->state.inputs_ahead;
    self->state.inputs_ahead = false;
    return read_computed(self, (const Reference *)RATE_INDICES, count, rates);
}

fmi2Status fmi2GetNominalsOfContinuousStates(fmi2Component component, fmi2Real nominals[], size_t count) {
    ENTER_WITH_VECTOR(ANY_MODE, nominals, STATES);
    for (size_t i = 0; i < count; i++) nominals[i] = NOMINALS[i];
    return fmi2OK;
}

/* OpenModelica's wrapper asks for no derivatives before its first event, and has none unless the run starts at 0.
 * The states would stay frozen. So its unit has an indicator that crosses zero once, just after the start. */
fmi2Status fmi2GetEventIndicators(fmi2Component component, fmi2Real indicators[], size_t count) {
    ENTER_WITH_VECTOR(COMPUTABLE, indicators, INDICATORS);
    if (count) indicators[0] = self->state.past_first_event ? 1.0 : self->state.time - self->state.start_time - 1e-6;
    return fmi2OK;
}

/* Co-simulation */

fmi2Status fmi2DoStep(fmi2Component component, fmi2Real time, fmi2Real duration, fmi2Boolean no_earlier_state) {
    ENTER(CO_SIMULATION | STEPPING);
    State *state = &self->state;
    if (is_later(time, state->time) || is_later(state->time, time)) {
        return fail(self, "the step starts at %.15g s, but the unit's time is %.15g s", time, state->time);
    }
    /* The kernel has the words for a step size that is no number. */
    if (__builtin_isfinite(duration) && check_stop_time(self, time + duration)) return fmi2Error;
#ifdef WIRES
    /* In an SSP it is surely wired. The kernel can tell that only from the second step on. */
    if (LONGEST_WIRED_STEP_INDEX && state->values[LONGEST_WIRED_STEP_INDEX] > 0.0 && duration > 1.000001 * state->values[LONGEST_WIRED_STEP_INDEX]) {
        return fail_with_code(self, TOO_LONG_IF_LATE * MOST_VARIABLES + LONGEST_LATE_STEP_INDEX);
    }
#endif
    if (compute(self, STEP, duration)) return fmi2Error;
    state->time = time + duration;
    state->held_status = present_status(state);
    return fmi2OK;
}

/* To the questions that have no answer here, the standard's reply is fmi2Discard. */

fmi2Status fmi2GetRealStatus(fmi2Component component, const fmi2StatusKind kind, fmi2Real *value) {
    ENTER(CO_SIMULATION | STEPPING | TERMINATED);
    NEED(value);
    if (kind != fmi2LastSuccessfulTime) return fmi2Discard;
    *value = self->state.time;
    return fmi2OK;
}

fmi2Status fmi2GetBooleanStatus(fmi2Component component, const fmi2StatusKind kind, fmi2Boolean *value) {
    ENTER(CO_SIMULATION | STEPPING | TERMINATED);
    NEED(value);
    if (kind != fmi2Terminated) return fmi2Discard;
    *value = fmi2False;
    return fmi2OK;
}

#define NO_SUCH_STATUS(call, Type)                                                  \
    fmi2Status call(fmi2Component component, const fmi2StatusKind kind, Type *value) { \
        ENTER(CO_SIMULATION | STEPPING | TERMINATED);                               \
        NEED(value);                                                                \
        return fmi2Discard;                                                         \
    }

NO_SUCH_STATUS(fmi2GetStatus, fmi2Status)
NO_SUCH_STATUS(fmi2GetIntegerStatus, fmi2Integer)
NO_SUCH_STATUS(fmi2GetStringStatus, fmi2String)

/* What modelDescription.xml does not offer */

#define NOT_OFFERED(call, ...)                                    \
    fmi2Status call(__VA_ARGS__) {                                \
        ENTER(ANY_MODE);                                          \
        return fail(self, "the unit does not offer %s", __func__); \
    }

NOT_OFFERED(fmi2CancelStep, fmi2Component component)
NOT_OFFERED(fmi2SetRealInputDerivatives, fmi2Component component, const fmi2ValueReference references[], size_t count,
            const fmi2Integer orders[], const fmi2Real values[])
NOT_OFFERED(fmi2GetRealOutputDerivatives, fmi2Component component, const fmi2ValueReference references[], size_t count,
            const fmi2Integer orders[], fmi2Real values[])
NOT_OFFERED(fmi2GetDirectionalDerivative, fmi2Component component, const fmi2ValueReference unknowns[], size_t unknown_count,
            const fmi2ValueReference knowns[], size_t known_count, const fmi2Real seed[], fmi2Real changes[])
