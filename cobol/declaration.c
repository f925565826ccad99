/* Each field claims its bytes for a kind of piece. The pieces are then read off the claims that have prevailed. */
#include "cobol/declaration.h"

#include <string.h>

enum { DOUBLEWORD_PADDING = 7 };

/* A claim gives way to one of a higher rank. Two of the same rank must agree. */
typedef enum ClaimRank { RANK_UNCLAIMED, RANK_FILLER, RANK_NAMED, RANK_PREFERRED_FILLER, RANK_PREFERRED } ClaimRank;

typedef struct Claim {
    const LayoutItem *item;
    uint8_t kind;            /* This is a PieceKind. */
    uint8_t rank;            /* This is a ClaimRank. */
    uint8_t index;           /* In a number that is converted as a whole, this is the byte's place. */
    uint8_t length;          /* This is that number's length. It is 0 for a byte that is converted by itself. */
    const LayoutItem *rival; /* This item has the same rank, and disagrees. */
} Claim;

typedef struct Survey {
    const LayoutItem *record;
    const LayoutChoices *choices;
    Claim *claims;             /* There is one for each byte of the record. */
    const LayoutItem *pointer; /* This is the first POINTER. */
    const LayoutItem *table;   /* This is the first table with DEPENDING ON. */
    uint32_t table_offset;
    bool has_nested_table; /* Another table with DEPENDING ON has been met. */
    uint32_t fields_end;
} Survey;

static const char *name_of(const LayoutItem *item)
{
    return item->name ? item->name : "FILLER";
}

static bool is_preferred(const LayoutChoices *choices, const LayoutItem *item)
{
    for (size_t i = 0; i < choices->preferred_count; i++)
        if (item_is_named(item, choices->preferred[i]))
            return true;
    return false;
}

static PieceKind kind_of_zoned(const LayoutItem *item, uint32_t index)
{
    if (zoned_sign_is_separate(item->sign) || index != (zoned_sign_leads(item->sign) ? 0 : item->length - 1))
        return PIECE_TEXT;
    return item->is_signed ? PIECE_SIGN : PIECE_LAST_DIGIT;
}

static PieceKind kind_of_float(const LayoutItem *item)
{
    if (item->length != item->float_size || item->radix == 10 || item->length > sizeof(double))
        return PIECE_RAW;
    return item->radix == 16 ? PIECE_FLOAT : PIECE_REVERSED;
}

static PieceKind kind_of_byte(const Survey *survey, const LayoutItem *item, uint32_t index)
{
    switch (item->kind) {
    case ITEM_TEXT:
    case ITEM_EDITED:
        return item->encoding == ENCODING_EBCDIC ? PIECE_TEXT : PIECE_RAW;
    case ITEM_ZONED:
        return kind_of_zoned(item, index);
    case ITEM_BINARY:
        return item->length > 1 && (item->is_native || survey->choices->has_native_binary) ? PIECE_REVERSED : PIECE_RAW;
    case ITEM_FLOAT:
        return kind_of_float(item);
    default:
        return PIECE_RAW;
    }
}

/* PIC 9 can never be negative, so it may as well be text where another item takes it for that. */
static bool yields_to_text(const Claim *claim)
{
    return claim->kind == PIECE_LAST_DIGIT && !claim->item->may_have_sign;
}

static void stake(Claim *held, Claim claim)
{
    if (claim.rank < held->rank || (claim.rank == held->rank && held->kind == PIECE_TEXT && yields_to_text(&claim)))
        return;
    if (claim.rank > held->rank) {
        *held = claim;
    } else if (claim.kind == PIECE_TEXT && yields_to_text(held)) {
        claim.rival = held->rival;
        *held = claim;
    } else if (claim.kind != held->kind || claim.index != held->index || claim.length != held->length) {
        held->rival = claim.item;
    }
}

static void claim_field(Survey *survey, const LayoutItem *item, uint32_t offset, bool preferred)
{
    bool is_filler = !item->name || item->takes_no_room;
    ClaimRank rank = is_filler ? RANK_FILLER : RANK_NAMED;
    /* An item that is preferred for itself counts even if it only names a stretch of the record. */
    if (preferred)
        rank = !is_filler || is_preferred(survey->choices, item) ? RANK_PREFERRED : RANK_PREFERRED_FILLER;
    for (uint32_t index = 0; index < item->length; index++) {
        Claim claim = {.item = item, .kind = (uint8_t)kind_of_byte(survey, item, index), .rank = (uint8_t)rank};
        if (claim.kind == PIECE_REVERSED || claim.kind == PIECE_FLOAT) {
            claim.index = (uint8_t)index;
            claim.length = (uint8_t)item->length;
        }
        stake(&survey->claims[offset + index], claim);
    }
    survey->fields_end = MAX(survey->fields_end, offset + item->length);
}

static void claim_item(Survey *survey, const LayoutItem *item, uint32_t offset, uint32_t elements, bool preferred)
{
    preferred = preferred || is_preferred(survey->choices, item);
    if (item->is_pointer && !survey->pointer)
        survey->pointer = item;
    if (item->varies && survey->table) {
        survey->has_nested_table = true;
    } else if (item->varies && item != survey->record) {
        survey->table = item;
        survey->table_offset = offset;
    }
    for (uint32_t done = 0; done < elements; done++, offset += item->length) {
        if (item->kind != ITEM_GROUP)
            claim_field(survey, item, offset, preferred);
        for (const LayoutItem *child = item->children; child; child = child->next)
            if (!child->is_alias)
                claim_item(survey, child, offset + child->offset, MAX(child->occurs, 1U), preferred);
    }
}

static bool check_preferred(const Survey *survey, Error *error)
{
    for (size_t i = 0; i < survey->choices->preferred_count; i++) {
        const char *name = survey->choices->preferred[i];
        const LayoutItem *item = survey->record;
        while (item && !item_is_named(item, name))
            item = item_following(item, survey->record);
        if (!item)
            return FAIL(error, "use=%s: the layout has no such item", name);
    }
    return true;
}

/* Returns an item that has taken some of the bytes of the number which has a claim at the offset, or null. */
static const LayoutItem *intruder_in_number(const Survey *survey, uint32_t offset)
{
    const Claim *own = &survey->claims[offset], *first = own - own->index;
    for (uint8_t index = 0; index < own->length; index++)
        if (first[index].kind != own->kind || first[index].index != index || first[index].length != own->length)
            return first[index].item;
    return NULL;
}

static bool check_claims(const Survey *survey, Error *error)
{
    for (uint32_t offset = 0; offset < survey->record->length; offset++) {
        const Claim *claim = &survey->claims[offset];
        /* Fillers that disagree are of no interest to either side. */
        if (claim->rank <= RANK_FILLER || claim->rank == RANK_PREFERRED_FILLER)
            continue;
        const LayoutItem *rival = claim->rival ? claim->rival : intruder_in_number(survey, offset);
        if (rival)
            return FAIL(error,
                        "%s and %s share the byte at offset %u, and would be converted differently; add ,use=NAME for "
                        "the item or the group that holds the data",
                        name_of(claim->item), name_of(rival), offset);
    }
    return true;
}

static void collect_pieces(const Survey *survey, Declaration *declaration)
{
    for (uint32_t offset = 0; offset < survey->record->length;) {
        const Claim *claim = &survey->claims[offset];
        CobolPiece piece = {.offset = offset, .length = MAX(claim->length, 1U), .kind = claim->kind};
        /* These are the remains of a filler. */
        if (intruder_in_number(survey, offset))
            piece = (CobolPiece){.offset = offset, .length = 1, .kind = PIECE_RAW};
        CobolPiece *last = declaration->pieces.count ? &VEC_LAST(&declaration->pieces) : NULL;
        if (piece.kind == PIECE_RAW && last && last->kind == PIECE_RAW && last->offset + last->length == offset)
            last->length++;
        else if (piece.kind != PIECE_TEXT)
            VEC_PUSH(&declaration->pieces, piece);
        offset += piece.length;
    }
}

static bool find_lengths(const Survey *survey, Declaration *declaration, Error *error)
{
    uint32_t length = survey->record->length;
    const LayoutItem *table = survey->table;
    declaration->longest = length;
    declaration->step = 1;
    declaration->varies = table != NULL;
    if (!table) {
        /* A DSECT is often rounded up by a DS 0D at its end. */
        declaration->shortest = length - survey->fields_end <= DOUBLEWORD_PADDING ? survey->fields_end : length;
        return true;
    }
    declaration->shortest = survey->table_offset;
    if (!survey->has_nested_table && survey->table_offset + item_extent(table) == length) {
        declaration->step = table->length;
        return true;
    }
    if (declaration->pieces.count == 0 || VEC_LAST(&declaration->pieces).offset < survey->table_offset)
        return true;
    return FAIL(error, "%s has DEPENDING ON and does not end the record, which is supported only for text",
                name_of(table));
}

bool declaration_of_record(Declaration *declaration, const LayoutItem *record, const LayoutChoices *choices,
                           Error *error)
{
    *declaration = (Declaration){.form = DECLARED_RECORD};
    Survey survey = {.record = record, .choices = choices, .claims = alloc_zeroed(record->length, sizeof(Claim))};
    /* A group with OCCURS stands for one of its elements. */
    claim_item(&survey, record, 0, 1, false);
    bool ok = !survey.pointer || FAIL(error, "%s is a pointer, which has 8 bytes in GnuCOBOL and 4 on the mainframe",
                                      name_of(survey.pointer));
    ok = ok && check_preferred(&survey, error) && check_claims(&survey, error);
    if (ok) {
        collect_pieces(&survey, declaration);
        ok = find_lengths(&survey, declaration, error);
    }
    free(survey.claims);
    return ok;
}

void declaration_of_form(Declaration *declaration, DeclaredForm form)
{
    *declaration = (Declaration){.form = form};
    if (form == DECLARED_RAW)
        VEC_PUSH(&declaration->pieces, (CobolPiece){.length = UINT32_MAX, .kind = PIECE_RAW});
}

void declaration_free(Declaration *declaration)
{
    VEC_FREE(&declaration->pieces);
}
