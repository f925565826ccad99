#include "dataset/dd.h"

#include <errno.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>
#include <unistd.h>

#include "loader/container/container.h"
#include "support/ascii.h"

enum { DECIMAL = 10 };

bool name_parse(char name[NAME_SIZE], const char *text, size_t length)
{
    if (length == 0 || length > NAME_LENGTH)
        return false;
    for (size_t i = 0; i < length; i++)
        if (!is_alphanumeric(text[i]) && text[i] != '-')
            return false;
    for (size_t i = 0; i < length; i++)
        name[i] = upper(text[i]);
    name[length] = '\0';
    return true;
}

bool dsname_parse(char name[DSNAME_SIZE], const char *text, size_t length)
{
    if (length > DSNAME_LENGTH)
        return false;
    for (size_t at = 0;;) {
        const char *dot = memchr(text + at, '.', length - at);
        size_t end = dot ? (size_t)(dot - text) : length;
        char qualifier[NAME_SIZE];
        if (!name_parse(qualifier, text + at, end - at))
            return false;
        memcpy(name + at, qualifier, end - at);
        name[end] = dot ? '.' : '\0';
        if (!dot)
            return true;
        at = end + 1;
    }
}

char *path_with_slashes(const char *text)
{
    char *path = alloc_string(text);
    for (char *at = path; *at; at++)
        if (*at == '\\')
            *at = '/';
    return path;
}

/* Reads the `digits` that are the value of `attribute`. */
static bool parse_length(const char *attribute, const char *digits, uint32_t *length, Error *error)
{
    char *end = NULL;
    unsigned long value = strtoul(digits, &end, DECIMAL);
    if (!is_digit(*digits) || *end || value > LONGEST_RECORD)
        return FAIL(error, "%s must be a number up to %d", attribute, LONGEST_RECORD);
    *length = (uint32_t)value;
    return true;
}

/* Returns what follows "key=" in the attribute, or null if it has another key. */
static const char *value_of(const char *attribute, const char *key)
{
    size_t length = strlen(key);
    return strncasecmp(attribute, key, length) == 0 && attribute[length] == '=' ? attribute + length + 1 : NULL;
}

static bool set_coding(DataSet *set, Coding coding, Error *error)
{
    if (set->coding != CODING_AUTOMATIC && set->coding != coding)
        return FAIL(error, "a data set cannot be both text and binary");
    if (coding == CODING_BINARY && set->hints.encoding != TEXT_ASCII)
        return FAIL(error, "a binary data set has no encoding");
    set->coding = coding;
    return true;
}

static bool parse_tape_labels(DataSet *set, const char *labels, Error *error)
{
    set->tape.labels = strcasecmp(labels, "sl") == 0 ? TAPE_LABELS_STANDARD : TAPE_LABELS_BYPASSED;
    return set->tape.labels == TAPE_LABELS_STANDARD || strcasecmp(labels, "blp") == 0 ||
           FAIL(error, "'%s' is not one of the label types blp and sl", labels);
}

static bool parse_serial(DataSet *set, const char *text, Error *error)
{
    char serial[NAME_SIZE];
    if (strlen(text) > TAPE_SERIAL_LENGTH || !name_parse(serial, text, strlen(text)))
        return FAIL(error, "a volume serial is 1 to %d letters, digits, @, # and $", TAPE_SERIAL_LENGTH);
    memcpy(set->tape.serial, serial, strlen(serial) + 1);
    return true;
}

static bool check_tape(const DataSet *set, Error *error)
{
    if (!data_set_is_tape(set))
        return (!set->tape.file && !*set->tape.serial) || FAIL(error, "file= and volser= need the attribute tape");
    if (set->medium != MEDIUM_PATH || set->selects || data_set_is_serial(set) || data_set_is_partitioned(set))
        return FAIL(error, "a tape must be the whole of a regular file");
    if (set->coding == CODING_TEXT || set->hints.framing || set->hints.encoding != TEXT_ASCII)
        return FAIL(error, "a tape has neither text nor a framing");
    return set->tape.file <= TAPE_MOST_FILES || FAIL(error, "file= must be a number up to %d", TAPE_MOST_FILES);
}

static bool parse_attribute(DataSet *set, const char *attribute, Error *error)
{
    const char *recfm = value_of(attribute, "recfm");
    const char *lrecl = value_of(attribute, "lrecl");
    const char *blksize = value_of(attribute, "blksize");
    const char *framing = value_of(attribute, "framing");
    const char *encoding = value_of(attribute, "encoding");
    const char *labels = strcasecmp(attribute, "tape") == 0 ? "blp" : value_of(attribute, "tape");
    if (labels)
        return parse_tape_labels(set, labels, error);
    if (value_of(attribute, "file"))
        return parse_length(attribute, value_of(attribute, "file"), &set->tape.file, error);
    if (value_of(attribute, "volser"))
        return parse_serial(set, value_of(attribute, "volser"), error);
    if (value_of(attribute, "tracks"))
        return parse_length(attribute, value_of(attribute, "tracks"), &set->tracks, error);
    if (framing)
        return framing_parse(framing, &set->hints.framing) ||
               FAIL(error,
                    "'%s' is not one of the framings none, lines, rdw, bdw, rdw-le, length-le, zowe, gnucobol, cobrix "
                    "and cobrix-rdw",
                    framing);
    if (encoding && !text_encoding_parse(encoding, &set->hints.encoding))
        return FAIL(error, "'%s' is not one of the encodings utf-8, latin-1, mixed, utf-16le and utf-16be", encoding);
    if (encoding)
        return set->coding != CODING_BINARY || FAIL(error, "a binary data set has no encoding");
    if (recfm)
        return recfm_parse(recfm, &set->format.recfm) ||
               FAIL(error, "'%s' is not a record format, such as F, FB, FBA, V, VB, VBS or U", recfm);
    if (lrecl)
        return parse_length(attribute, lrecl, &set->format.lrecl, error);
    if (blksize)
        return parse_length(attribute, blksize, &set->format.blksize, error);
    if (strcasecmp(attribute, "text") == 0)
        return set_coding(set, CODING_TEXT, error);
    if (strcasecmp(attribute, "binary") == 0)
        return set_coding(set, CODING_BINARY, error);
    if (strcasecmp(attribute, "atomic") == 0) {
        set->atomic = true;
        return true;
    }
    if (strcasecmp(attribute, "mod") != 0)
        return FAIL(error,
                    "'%s' is not one of the attributes text, binary, recfm=, lrecl=, blksize=, framing=, encoding=, "
                    "tape, file=, volser=, tracks=, mod and atomic",
                    attribute);
    set->append = true;
    return true;
}

/* The path ends at the first comma, unless a longer one names a file that is there. */
static size_t path_length(char *text)
{
    size_t first = strcspn(text, ",");
    for (size_t end = strlen(text); end > first; end--) {
        char held = text[end];
        if (held && held != ',')
            continue;
        text[end] = '\0';
        bool exists = access(text, F_OK) == 0;
        text[end] = held;
        if (exists)
            return end;
    }
    return first;
}

/* Splits DIRECTORY(MEMBER), as in JCL, unless a file has that very name or there is no such directory. */
static void split_member(DataSet *set)
{
    char *open = strrchr(set->path, '(');
    size_t length = open ? strlen(open) : 0;
    if (length < 2 || open[length - 1] != ')' || access(set->path, F_OK) == 0)
        return;
    *open = '\0';
    /* A path that cannot be looked at may be a library, so no file called DIRECTORY(MEMBER) must be made beside it. */
    struct stat library;
    bool may_be_library = stat(set->path, &library) == 0 ? S_ISDIR(library.st_mode) : errno != ENOENT;
    if (!may_be_library || !name_parse(set->member, open + 1, length - 2))
        *open = '(';
}

/* Splits CONTAINER(SELECTION), unless a file has that very name or there is no such file. */
static void split_selection(DataSet *set)
{
    size_t length = strlen(set->path);
    if (*set->member || !length || set->path[length - 1] != ')' || access(set->path, F_OK) == 0)
        return;
    for (char *open = strchr(set->path, '('); open; open = strchr(open + 1, '(')) {
        struct stat file;
        size_t inside = strlen(open) - strlen("()");
        *open = '\0';
        set->selects = inside < sizeof set->selection && stat(set->path, &file) == 0 && S_ISREG(file.st_mode);
        if (set->selects) {
            memcpy(set->selection, open + 1, inside);
            return;
        }
        *open = '(';
    }
}

static void choose_medium(DataSet *set)
{
    const char *path = set->path;
    if (strcasecmp(path, "dummy") == 0)
        set->medium = MEDIUM_DUMMY;
    else if (strcmp(path, "-") == 0 || strcmp(path, "/dev/stdin") == 0 || strcmp(path, "/dev/stdout") == 0)
        set->medium = MEDIUM_STANDARD;
    else if (strcmp(path, "/dev/stderr") == 0)
        set->medium = MEDIUM_STANDARD_ERROR;
    else
        split_member(set);
    if (set->medium == MEDIUM_PATH)
        split_selection(set);
}

bool data_set_parse(DataSet *set, const char *text, Error *error)
{
    *set = (DataSet){.path = alloc_string(text)};
    char *rest = set->path + path_length(set->path);
    /* This ends the path at its comma, and leaves `rest` at the first attribute or null. */
    strsep(&rest, ",");
    bool parsed = *set->path || FAIL(error, "the path is missing");
    while (parsed && rest)
        parsed = parse_attribute(set, strsep(&rest, ","), error);
    if (parsed)
        choose_medium(set);
    parsed = parsed && check_tape(set, error);
    if (parsed && set->atomic && data_set_is_serial(set))
        parsed =
            FAIL(error, "a stream, a pipe or a device cannot be atomic, since what is written there stays written");
    if (!parsed)
        free(set->path);
    return parsed;
}

bool data_set_of_callbacks(DataSet *set, const RecordCallbacks *callbacks, const char *attributes, Error *error)
{
    *set = (DataSet){.medium = MEDIUM_CALLBACK, .callbacks = callbacks, .coding = CODING_BINARY};
    char *copy = attributes ? alloc_string(attributes) : NULL;
    bool parsed = true;
    for (char *rest = copy; parsed && rest;) {
        const char *attribute = strsep(&rest, ",");
        if (value_of(attribute, "recfm") || value_of(attribute, "lrecl") || value_of(attribute, "blksize"))
            parsed = parse_attribute(set, attribute, error);
        else
            parsed = FAIL(error, "'%s' is not one of a callback's attributes: recfm=, lrecl= and blksize=", attribute);
    }
    free(copy);
    if (parsed)
        set->path = alloc_string("a callback");
    return parsed;
}

DataSet data_set_copy(const DataSet *set)
{
    DataSet copy = *set;
    copy.path = alloc_string(set->path);
    return copy;
}

char *dd_subject(const Dd *dd, const char *file_name)
{
    return *dd->name ? alloc_format("DD %s (%s)", dd->name, file_name) : alloc_string(file_name);
}

void dd_free(Dd *dd)
{
    VEC_EACH (set, &dd->parts)
        free(set->path);
    VEC_FREE(&dd->parts);
    free(dd->fault);
    free(dd);
}

bool data_set_is_partitioned(const DataSet *set)
{
    struct stat file;
    if (set->packed)
        return set->packed->partitioned;
    return set->medium == MEDIUM_PATH && stat(set->path, &file) == 0 && S_ISDIR(file.st_mode);
}

bool data_set_is_serial(const DataSet *set)
{
    struct stat file;
    if (set->medium != MEDIUM_PATH)
        return set->medium != MEDIUM_DUMMY;
    return stat(set->path, &file) == 0 && !S_ISREG(file.st_mode) && !S_ISDIR(file.st_mode);
}
