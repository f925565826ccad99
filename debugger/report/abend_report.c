#include "debugger/report/abend_report.h"

#include "debugger/core/instructions.h"
#include "debugger/report/dd_report.h"
#include "debugger/report/diagnosis.h"
#include "debugger/report/display.h"
#include "debugger/report/earlier_failures.h"
#include "frontend/conventions.h"
#include "runtime/addresses.h"
#include "svc/task/native_calls.h"
#include "svc/task/tso.h"

enum { INSTRUCTIONS_BEFORE = 3, INSTRUCTIONS_AFTER = 2, MOST_CALLS = 20, MOST_BRANCHES = 3, FIELD_TEXT_SIZE = 64 };
enum { EXPLANATION_SIZE = 128 };

/* Each meaning of a system completion code continues the words "S0C7 is". */
static const struct {
    uint16_t code;
    const char *meaning;
} meanings[] = {
    {0x001, "an input or output error that the program had no SYNAD routine for"},
    {0x002, "a record whose length does not suit its data set"},
    {0x013, "an OPEN that failed: the DCB and the data set do not agree"},
    {0x0C1, "an operation exception: the program ran into something that is not an instruction"},
    {0x0C2, "a privileged-operation exception: the instruction is for the operating system alone"},
    {0x0C3, "an execute exception: one EXECUTE cannot run another"},
    {0x0C4, "a protection exception: the program used storage that is not its own"},
    {0x0C6, "a specification exception: an address, a register or a length breaks the instruction's rules"},
    {0x0C7, "a data exception: an operand does not hold a valid number"},
    {0x0C8, "a fixed-point-overflow exception, which the program mask asked for"},
    {0x0C9, "a fixed-point-divide exception: the divisor is zero or the result too large"},
    {0x0CA, "a decimal-overflow exception, which the program mask asked for"},
    {0x0CB, "a decimal-divide exception: the divisor is zero or the quotient too large"},
    {0x0CC, "an exponent-overflow exception"},
    {0x0CD, "an exponent-underflow exception, which the program mask asked for"},
    {0x0CE, "a significance exception, which the program mask asked for"},
    {0x0CF, "a floating-point-divide exception"},
    {0x0D3, "a special-operation exception"},
    {0x0D6, "a program call to a service that is not there"},
    {0x0E0, "a program interruption that has no code of its own"},
    {0x106, "a module that was found but could not be loaded"},
    {0x130, "a DEQ of a resource that is not held"},
    {0x138, "an ENQ of a resource that is held already"},
    {0x213, "a data set that could not be found or opened"},
    {0x222, "a cancel: whoever started the program has stopped it"},
    {0x322, "the end of the time that the program was allowed"},
    {0x337, "a read past the end of a data set whose DCB has no EODAD"},
    {0x522, "a wait for something that can never happen"},
    {0x706, "a module that could not be linked"},
    {0x804, "a request for more storage than is left"},
    {0x806, "a module that could not be found; --lib says where to look"},
    {0x80A, "a request for more storage than is left"},
    {0x878, "a request for more storage than is left"},
    {0x905, "the freeing of storage that is not on a doubleword boundary"},
    {0x90A, "the freeing of storage that is not on a doubleword boundary"},
    {0x978, "the freeing of storage that is not on a doubleword boundary"},
    {0xA05, "the freeing of storage that the program does not hold"},
    {0xA0A, "the freeing of storage that the program does not hold"},
    {0xA78, "the freeing of storage that the program does not hold"},
    {0xB37, "output for which there is no room"},
    {0xD37, "output for which there is no room"},
};

/* Returns the meaning of a completion code, or null if none is known. */
static const char *meaning_of(uint32_t code)
{
    /* The system code stands above the user code: 000C7000 -> 0C7. */
    uint32_t system_code = code / SYSTEM_CODE(1);
    if (system_code == 0)
        return "a user abend: the program chose this code, and its own documentation explains it";
    for (size_t i = 0; i < COUNT_OF(meanings); i++)
        if (meanings[i].code == system_code)
            return meanings[i].meaning;
    /* The codes SF00 to SFFF end in the number of the SVC. */
    if (system_code >= 0xF00 && system_code <= 0xFFF)
        return "a call of an SVC that is not there";
    return NULL;
}

/*
 * Returns whether one of the program's own instructions was interrupted. A service that is given a bad address is
 * interrupted too, but the instruction to show then is the call of the service.
 */
static bool is_own_interruption(const Abend *abend)
{
    return abend->by_interruption && abend->address == abend->interruption.address;
}

/* An interruption keeps its instruction, which for EXECUTE is the modified target. Any other is read from storage. */
static bool find_failing_instruction(const Debuggee *debuggee, const Abend *abend, Insn *insn)
{
    if (!is_own_interruption(abend))
        return debuggee_decode(debuggee, abend->address, insn);
    *insn = abend->interruption.insn;
    return abend->interruption.fetched;
}

static void print_headline(const Printer *printer, const Abend *abend, const char *name)
{
    char location[ADDRESS_TEXT_SIZE];
    name_address(printer->debuggee->task, abend->address, location);
    print_styled(printer, STYLE_EVENT, "abend %s", name);
    print_format(printer, " at %s: ", location);
    Insn insn;
    if (find_failing_instruction(printer->debuggee, abend, &insn)) {
        char text[DISASSEMBLY_SIZE];
        instruction_text(printer, &insn, text);
        print_format(printer, "%s: ", text);
    }
    if (abend->by_interruption)
        diagnosis_print_fault(printer, &abend->interruption, &abend->cpu);
    else if (abend->has_reason)
        print_format(printer, "%s (reason %X)", abend->message, abend->reason);
    else
        print_format(printer, "%s", abend->message);
    print_format(printer, "\n");
}

/* After a wild branch the failing address says little. The latest branches, or else the link in R14, say more. */
static void print_arrival(const Printer *printer, const Abend *abend)
{
    const Machine *m = printer->debuggee->task->m;
    if (m->observer.keeps_history) {
        print_format(printer, "\nLast branches:\n");
        display_branches(printer, MOST_BRANCHES);
        return;
    }
    Insn call;
    uint64_t link = gpr_address(&abend->cpu, GPR_RETURN_ADDRESS);
    if (!call_before(m, link, &call) || cpu_branch_target(&abend->cpu, &call) != abend->address)
        return;
    print_format(printer, "  The program came here by the call at ");
    print_location(printer, call.address);
    /* The address constant of an unresolved name holds 0. */
    print_format(printer, abend->address == 0 ? ": is an external name unresolved?\n" : "\n");
}

static void print_explanation(const Printer *printer)
{
    const Task *task = printer->debuggee->task;
    const DialectOps *dialect = task->space->dialect;
    char text[EXPLANATION_SIZE];
    if (dialect->explain_interruption && dialect->explain_interruption(task, text, sizeof text))
        print_format(printer, "  %s.\n", text);
}

static void print_surroundings(const Printer *printer, uint64_t address)
{
    Insn insn;
    if (!debuggee_decode(printer->debuggee, address, &insn))
        return;
    print_format(printer, "\n");
    uint64_t at = debuggee_instructions_before(printer->debuggee, address, INSTRUCTIONS_BEFORE);
    unsigned shown_from_address = 0;
    while (shown_from_address <= INSTRUCTIONS_AFTER) {
        unsigned length = display_instruction(printer, at, address);
        if (length == 0)
            return;
        if (at >= address)
            shown_from_address++;
        at += length;
    }
}

/* A zero from such a field often leads to the failure, however much later. */
static void print_unfilled_fields(const Printer *printer)
{
    const Task *task = printer->debuggee->task;
    const DialectOps *dialect = task->space->dialect;
    char field[FIELD_TEXT_SIZE];
    for (size_t i = 0; dialect->unfilled_field && dialect->unfilled_field(task, i, field, sizeof field); i++) {
        if (i == 0)
            print_format(printer, "  The program has read fields of control blocks that deckhand does not fill:\n");
        print_format(printer, "    %s\n", field);
    }
}

/* A TSO command takes the PARM for its own parameter list, and fails in ways that say nothing of TSO. */
static void print_tso_hint(const Printer *printer, const Abend *abend)
{
    const char *routine = tso_routine_named_in(printer->debuggee->task->step->options.module);
    if (routine && !abend->final)
        print_format(
            printer,
            "  The program names %s, so it may be a TSO command that expects a CPPL in R1;\n  " TSO_OUT_OF_SCOPE ".\n",
            routine);
}

/* How much of the state at the abend is true. */
typedef enum KnownState { STATE_OF_PLACE, STATE_OF_OPERANDS, STATE_OF_ALL } KnownState;

static void print_cause(const Printer *printer, KnownState known)
{
    const Abend *abend = &printer->debuggee->task->abend;
    char name[ABEND_NAME_SIZE];
    abend_name(name, abend->code);
    print_headline(printer, abend, name);
    const char *meaning = meaning_of(abend->code);
    if (meaning)
        print_format(printer, "  %s is %s.\n", name, meaning);
    const Task *task = printer->debuggee->task;
    if (task->parent)
        print_format(printer, "  It happened in task %u (%s), a subtask of task %u.\n", task->number, task->name,
                     task->parent->number);
    CodeLocation at = debuggee_locate(printer->debuggee, abend->address);
    bool is_native = native_routine_at(task, abend->address) != NULL;
    if (at.line && !is_native) {
        print_format(printer, "  ");
        display_source_line(printer, at.line);
    }
    if (is_own_interruption(abend) && known != STATE_OF_PLACE) {
        const Interruption *interruption = &abend->interruption;
        diagnosis_print_operands(printer, interruption, &abend->cpu);
        bool went_astray = !at.program || !interruption->fetched || interruption->insn.id == INSN_UNASSIGNED;
        if (went_astray)
            print_arrival(printer, abend);
        print_explanation(printer);
    }
    print_tso_hint(printer, abend);
    earlier_failures_print(printer);
    print_unfilled_fields(printer);
    if (!is_native)
        print_surroundings(printer, abend->address);
}

void abend_report_cause(const Printer *printer)
{
    print_cause(printer, STATE_OF_ALL);
}

void abend_report_without_registers(Task *task, const LineTables *sources, bool knows_operands, FILE *out)
{
    const Debuggee debuggee = {.task = task, .sources = sources};
    const Printer printer = {.debuggee = &debuggee, .out = out, .colour = printer_may_colour(task->step->host, out)};
    print_format(&printer, "deckhand: ");
    print_cause(&printer, knows_operands ? STATE_OF_OPERANDS : STATE_OF_PLACE);
    dd_report_open(&printer);
}

void abend_report(Task *task, const LineTables *sources, FILE *out)
{
    const Debuggee debuggee = {.task = task, .sources = sources};
    const Printer printer = {.debuggee = &debuggee, .out = out, .colour = printer_may_colour(task->step->host, out)};
    const Abend *abend = &task->abend;
    print_format(&printer, "deckhand: ");
    abend_report_cause(&printer);
    print_format(&printer, "\n");
    display_registers(&printer, &abend->cpu, NULL);
    print_format(&printer, "\nCalls, innermost first:\n");
    display_backtrace(&printer, &abend->cpu, abend->address, MOST_CALLS);
    dd_report_open(&printer);
}
