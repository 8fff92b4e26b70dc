/* A unit as every version of FMI sees it: one flat array and one kernel (see variables/protocol.py). */

#include <stdint.h>
#include <stdio.h>

#ifdef _WIN32
#define EXPORT __declspec(dllexport)
int _fltused; /* code for MSVC's triple refers to this */
#else
#define EXPORT __attribute__((visibility("default")))
#endif

#define MESSAGE_BYTES 900

typedef enum { HIDDEN, PARAMETER, INPUT, OUTPUT, LOCAL } Causality;

typedef struct {
    const char *name;
    Causality causality;
    int integer, tunable;
    const char *allowed; /* follows "must be" */
    double minimum, maximum;
    double hint_above, hint_up_to; /* a value in this range may be meant in another unit */
    const char *hint;
    double undershoot;        /* an input this little below 0 is 0 */
    const int *direct_inputs; /* ended by 0; NULL if all inputs reach the variable */
} Variable;

/* Written by c_table.py. VARIABLES goes by value reference, and MEANINGS by the number of the bit. */
#include "table.h"

/* Filled in after linking. It is neither static nor const, so that the compiler assumes nothing of it. */
struct {
    double starts[SIZE];
    char signature[GUID_BYTES]; /* of saved states: alike in builds that differ only in their start values */
    char guid[GUID_BYTES];
} stamp = {{0}, "", UNSTAMPED};

/* Returns 0, an error code, or -1 if the compiled code has raised an exception. */
int64_t ldfmu_kernel(double *values, int64_t size, int64_t action, double duration);

/* The variable with this value reference, or NULL. */
static inline const Variable *variable_at(size_t reference) {
    return reference < SIZE && VARIABLES[reference].causality != HIDDEN ? &VARIABLES[reference] : NULL;
}

/* Why the kernel returned `code` for `values`, in the words of Unit.error in variables/unit.py. */
static inline void describe_error(int64_t code, const double *values, char text[MESSAGE_BYTES]) {
    if (code < 0) {
        snprintf(text, MESSAGE_BYTES, "the model has failed; please report this as a fault of ldfmu");
        return;
    }
    const int64_t reason = code / MOST_VARIABLES, index = code % MOST_VARIABLES;
    const Variable *variable = variable_at(index);
    if (!variable) {
        snprintf(text, MESSAGE_BYTES, "%s", REASONS[reason]);
        return;
    }
    const double value = values[index];
    if (reason != OUT_OF_BOUNDS) {
        snprintf(text, MESSAGE_BYTES, "%s is %g, which %s", variable->name, value, REASONS[reason]);
    } else if (value != value) {
        snprintf(text, MESSAGE_BYTES, "%s is not a number, but must be %s", variable->name, variable->allowed);
    } else {
        const int outside = value < variable->minimum || value > variable->maximum;
        const int other_unit = outside && variable->hint_above < value && value <= variable->hint_up_to;
        snprintf(text, MESSAGE_BYTES, "%s is %g, but must be %s%s", variable->name, value, variable->allowed,
                 other_unit ? variable->hint : "");
    }
}
