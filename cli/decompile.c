/* `deckhand decompile`: links the files, and writes C that behaves as the program does. */
#include "cli/commands.h"
#include "cli/packing.h"
#include "cli/progress.h"
#include "decompiler/decompiler.h"
#include "decompiler/profile.h"
#include "support/replace.h"

typedef struct Decompilation {
    const Options *options;
    RunOptions run_options;
    Run run;
    Compilation compilation; /* It finds the members that the program fetches, and packs them with the module. */
    RunProfile profile;
    const char *profile_source;
} Decompilation;

static bool train_for_profile(Decompilation *d, Error *error)
{
    d->run_options.jit.engine = ENGINE_INTERP;
    if (!run_start(&d->run, error))
        return false;
    ProfileRecorder recorder;
    profile_begin_recording(&recorder, &d->profile, &d->run);
    bool ok = packing_train(d->options, &d->run, error);
    profile_end_recording(&recorder);
    compilation_note_fetched(&d->compilation);
    d->profile_source = "the training run";
    return ok;
}

static bool gather_program(Decompilation *d, Error *error)
{
    FileSet *former = file_record_reads(&d->run.files_read);
    bool ok = run_start(&d->run, error);
    if (ok && !d->options->train && !d->run_options.jit.no_cache && profile_read_cache(&d->profile, &d->run))
        d->profile_source = "the cache";
    ok = ok && compilation_find_members(&d->compilation, error);
    file_record_reads(former);
    return ok;
}

static void make_payload(void *context, Module *module, Bytes *payload)
{
    Decompilation *d = context;
    Strings words = packing_kept_options(&d->options->run, false);
    compilation_make_payload(&d->compilation, module, NULL, &words, payload);
    packing_free_options(&words);
}

static void report(const Decompilation *d, const DecompileFigures *figures)
{
    const Inspection *root = findings_root(&d->compilation.findings);
    complain("%s: %u instructions in %u procedures, %u of them closed; %u gotos for %u branches; %u fallbacks; "
             "%u jumps between procedures",
             d->options->output, figures->instructions, figures->procedures, figures->closed_procedures, figures->gotos,
             figures->branches, figures->fallbacks, figures->jumps_between);
    if (d->profile_source)
        complain("the profile is from %s", d->profile_source);
    if (figures->exact_because)
        complain("the C keeps the registers exact, because %s", figures->exact_because);
    if (root->program->amode == 64)
        complain("the module is entered in AMODE 64, so all of it is left to the interpreter");
    if (root->module->segments.count > ROOT_SEGMENT)
        complain("the overlay segments other than the root are left to the interpreter");
    VEC_EACH (name, &d->compilation.carried)
        complain("the member %s is included, and is left to the interpreter", *name);
}

static bool write_c(Decompilation *d, Error *error)
{
    const char *path = strcmp(d->options->output, "-") ? d->options->output : "/dev/stdout";
    const DecompileRequest request = {.findings = &d->compilation.findings,
                                      .profile = &d->profile,
                                      .wants_exact = d->options->exact,
                                      .payload = {.context = d, .make = make_payload}};
    Bytes text = {0};
    Progress *progress = progress_start("decompiling");
    DecompileFigures figures = decompile(&request, &text);
    progress_free(progress);
    bool ok = replace_contents(d->options->run.host, path, text.items, text.count, error);
    if (ok)
        report(d, &figures);
    VEC_FREE(&text);
    return ok;
}

int command_decompile(const Options *options)
{
    Error error = {0};
    if (!options->output)
        error_format(&error, "decompile needs -o FILE, for the C");
    if (!options->output || !packing_check_options(options, &error))
        return cannot_run(&error);
    Decompilation d = {.options = options, .run_options = options->run};
    d.compilation = (Compilation){.run = &d.run, .members = &options->members};
    bool ok = run_link(&d.run, &d.run_options, &error) && packing_check_output(options->output, &d.run, &error) &&
              (!options->train || train_for_profile(&d, &error)) && gather_program(&d, &error) &&
              packing_check_zaps(&d.run, &error) && packing_check_output(options->output, &d.run, &error) &&
              write_c(&d, &error);
    profile_free(&d.profile);
    compilation_free(&d.compilation);
    run_close(&d.run);
    return ok ? 0 : cannot_run(&error);
}
