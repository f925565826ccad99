/* `deckhand lsp`: serves an editor on standard input and output until it leaves. */
#include "cli/commands.h"
#include "editor/lsp/server.h"

/* The protocol prescribes this exit status if the editor has not asked for a shutdown first. */
enum { EXIT_WITHOUT_SHUTDOWN = 1 };

int command_lsp(const Options *options)
{
    if (options->run.files.count > 0) {
        complain("lsp takes no file; the editor sends the documents");
        return EXIT_CANNOT_RUN;
    }
    const LanguageServerOptions server = {.run = &options->run,
                                          .procedure_libraries = options->procedure_libraries,
                                          .settings = options->settings,
                                          .version = DECKHAND_VERSION};
    return language_server_run(&server) ? 0 : EXIT_WITHOUT_SHUTDOWN;
}
