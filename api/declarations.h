/*
 * declarations.h - reads the LAYOUT of an option such as --argument, which says how a COBOL data item is converted.
 */
#ifndef API_DECLARATIONS_H
#define API_DECLARATIONS_H

#include "api/options.h"
#include "cobol/declaration.h"
#include "support/debug_info.h"

/*
 * Reads `auto`, `text`, `raw`, the name of a DSECT in the line tables, or FILE[:NAME]. Any of `,use=ITEM`, `,length=N`,
 * `,binary=native` and `,kept` may follow. The tables may be null. The declaration is the caller's to free either way.
 */
bool declaration_load(const RunOptions *options, const LineTables *tables, const Codepage *page, const char *text,
                      Declaration *declaration, Error *error);

#endif
