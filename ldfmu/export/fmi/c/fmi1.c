/* FMI 1.0 co-simulation of a whole system on instance.h, for EnergyPlus, which acts on an output two steps late.
 *
 * An old outlet state would upset the air balance whenever the flow changes. So the unit returns the
 * state of fully dried air, which changes slowly, and the host mixes that with its present inlet.
 * Rates are means over the last step, so that the host's sums are the unit's totals. The host averages
 * each input over its shorter steps, so the inlet's state comes times its flow, to be weighted by it.
 *
 * export/native/fmi1_unit.py defines AT_name, the index of each variable, OWN_SUPPLY_T, and FMI(name), which puts the
 * model's identifier before the name of a function.
 */

#include <stddef.h> /* which the next lacks */

#include "fmi1Functions.h"

typedef fmi1Status Status;
typedef struct {
    fmi1CallbackLogger logger;
} Host;

#include "instance.h"

#define MIN_LOAD 1e-3 /* kg/kg above the set point, for the air that is probed */

static const struct {
    int total, mean_rate;
} FLOWS[] = {
    {AT_M_water, AT_mean_water_removed},
    {AT_E_heat, AT_mean_Q_heat},
    {AT_E_cool, AT_mean_Q_cool},
    {AT_E_electric, AT_mean_P_electric},
};
#define FLOW_COUNT ((int)(sizeof FLOWS / sizeof *FLOWS))

static void write_log(const Instance *self, Status status, const char *format) {
    self->host.logger((fmi1Component)self, self->name, status, status == fmi1Error ? "error" : "warning", format);
}

static const char *describe_mode(Mode mode) {
    return mode == INSTANTIATED ? "before fmiInitializeSlave" : mode == STEPPING ? "after initialization" : "after fmiTerminateSlave";
}

/* Ask a copy of the unit for the driest air that it can give, as the coming steps may need it. */
static void probe(double *values) {
    double copy[KERNEL_SIZE];
    memcpy(copy, values, sizeof copy);
    copy[AT_air_in_m_flow] = values[AT_last_flow];
    if (copy[AT_air_in_w] < values[AT_w_set] + MIN_LOAD) copy[AT_air_in_w] = values[AT_w_set] + MIN_LOAD;
    copy[AT_w_set] = VARIABLES[AT_w_set].minimum;
    const bool dries = ldfmu_kernel(copy, KERNEL_SIZE, EVALUATE, 0.0) == 0 && copy[AT_water_removed] > 0.0;
    values[AT_dried_T] = dries ? copy[AT_air_out_T] : values[AT_air_in_T];
    values[AT_dried_w] = dries ? copy[AT_air_out_w] : VARIABLES[AT_air_in_w].maximum;
    copy[AT_w_set] = values[AT_w_set];
    if (OWN_SUPPLY_T && dries && ldfmu_kernel(copy, KERNEL_SIZE, EVALUATE, 0.0) == 0) values[AT_dried_T] = copy[AT_air_out_T];
}

EXPORT const char *FMI(GetTypesPlatform)(void) { return "standard32"; }

EXPORT const char *FMI(GetVersion)(void) { return "1.0"; }

EXPORT fmi1Component FMI(InstantiateSlave)(fmi1String name, fmi1String guid, fmi1String location, fmi1String mime_type,
                                           fmi1Real timeout, fmi1Boolean visible, fmi1Boolean interactive,
                                           fmi1CallbackFunctions functions, fmi1Boolean logging) {
    return new_instance(__func__, name, guid, CO_SIMULATION, (Host){functions.logger}, logging);
}

EXPORT fmi1Status FMI(InitializeSlave)(fmi1Component component, fmi1Real start, fmi1Boolean stops, fmi1Real stop) {
    ENTER(ANY_MODE);
    if (compute(self, INITIALISE, 0.0)) return fmi1Error;
    self->state.mode = STEPPING;
    self->state.starting = false;
    self->state.values[AT_last_flow] = stamp.starts[AT_air_in_m_flow];
    probe(self->state.values);
    return fmi1OK;
}

EXPORT fmi1Status FMI(DoStep)(fmi1Component component, fmi1Real time, fmi1Real duration, fmi1Boolean is_new) {
    ENTER(STEPPING);
    double before[FLOW_COUNT], *values = self->state.values;
    if (values[AT_p] == 0.0) return fmi1OK; /* EnergyPlus steps once before it has any inputs */
    const double flow = values[AT_air_in_m_flow];
    if (flow > 0.0) {
        store(&self->state, AT_air_in_T, values[AT_flow_times_T] / flow);
        store(&self->state, AT_air_in_w, values[AT_flow_times_w] / flow);
    }
    for (int i = 0; i < FLOW_COUNT; i++) before[i] = values[FLOWS[i].total];
    const int64_t code = run_kernel(self, STEP, duration);
    if (code / MOST_VARIABLES == NO_SOLUTION) {
        warn(self, REASONS[NO_SOLUTION]); /* the step is skipped; returning a warning would end the run */
        values[AT_failed_steps] += 1.0;
    } else if (code) {
        return fail_with_code(self, code);
    }
    for (int i = 0; i < FLOW_COUNT; i++) values[FLOWS[i].mean_rate] = (values[FLOWS[i].total] - before[i]) / duration;
    values[AT_status_bits] = values[AT_status];
    if (flow > 0.0) values[AT_last_flow] = flow;
    probe(values);
    return fmi1OK;
}

EXPORT fmi1Status FMI(SetReal)(fmi1Component component, const fmi1ValueReference references[], size_t count,
                               const fmi1Real values[]) {
    ENTER_WITH_VALUES(LIVE);
    if (check_writing(self, references, count, false)) return fmi1Error;
    for (size_t i = 0; i < count; i++) store(&self->state, references[i], values[i]);
    return fmi1OK;
}

/* The outputs are those of the last step, whatever has been set since. */
EXPORT fmi1Status FMI(GetReal)(fmi1Component component, const fmi1ValueReference references[], size_t count,
                               fmi1Real values[]) {
    ENTER_WITH_VALUES(ANY_MODE);
    for (size_t i = 0; i < count; i++) {
        if (!find_variable(self, references[i], false)) return fmi1Error;
        values[i] = self->state.values[references[i]];
    }
    return fmi1OK;
}

EXPORT fmi1Status FMI(ResetSlave)(fmi1Component component) {
    ENTER(ANY_MODE);
    reset(self, CO_SIMULATION);
    return fmi1OK;
}

EXPORT fmi1Status FMI(TerminateSlave)(fmi1Component component) {
    ENTER(ANY_MODE);
    self->state.mode = TERMINATED;
    return fmi1OK;
}

EXPORT void FMI(FreeSlaveInstance)(fmi1Component component) { free(component); }

EXPORT fmi1Status FMI(SetDebugLogging)(fmi1Component component, fmi1Boolean logging) {
    ENTER(ANY_MODE);
    self->log_warnings = logging;
    return fmi1OK;
}

#define NO_SUCH_TYPE(call, Type)                                                                                        \
    EXPORT fmi1Status FMI(call)(fmi1Component component, const fmi1ValueReference references[], size_t count, Type values[]) { \
        return count ? fail(component, "all of the unit's variables are Real") : fmi1OK;                                \
    }
NO_SUCH_TYPE(GetInteger, fmi1Integer)
NO_SUCH_TYPE(GetBoolean, fmi1Boolean)
NO_SUCH_TYPE(GetString, fmi1String)
NO_SUCH_TYPE(SetInteger, const fmi1Integer)
NO_SUCH_TYPE(SetBoolean, const fmi1Boolean)
NO_SUCH_TYPE(SetString, const fmi1String)

#define NOT_OFFERED(call, ...)                                            \
    EXPORT fmi1Status FMI(call)(fmi1Component component, ##__VA_ARGS__) { \
        return fail(component, "the unit does not offer fmi" #call);      \
    }
NOT_OFFERED(CancelStep)
NOT_OFFERED(SetRealInputDerivatives, const fmi1ValueReference references[], size_t count, const fmi1Integer orders[],
            const fmi1Real values[])
NOT_OFFERED(GetRealOutputDerivatives, const fmi1ValueReference references[], size_t count, const fmi1Integer orders[],
            fmi1Real values[])

/* Steps never run on after their call, so there is no status to ask for. */
#define NO_STATUS(call, Type) \
    EXPORT fmi1Status FMI(call)(fmi1Component component, fmi1StatusKind kind, Type *value) { return fmi1Discard; }
NO_STATUS(GetStatus, fmi1Status)
NO_STATUS(GetRealStatus, fmi1Real)
NO_STATUS(GetIntegerStatus, fmi1Integer)
NO_STATUS(GetBooleanStatus, fmi1Boolean)
NO_STATUS(GetStringStatus, fmi1String)
