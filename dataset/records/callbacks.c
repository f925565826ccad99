#include "dataset/records/callbacks.h"

bool record_callbacks_allow(const RecordCallbacks *callbacks, bool for_output, Error *error)
{
    if (for_output)
        return callbacks->write || FAIL(error, "it can only be read");
    return callbacks->read || FAIL(error, "it can only be written");
}

IoStatus record_callbacks_read(const RecordCallbacks *callbacks, const RecordFormat *format, Record *record,
                               Error *error)
{
    uint32_t capacity = format_capacity(format);
    IoStatus status = callbacks->read(callbacks->context, capacity, record, error);
    if (status == IO_OK && format_kind(format) == RECFM_F && record->length != capacity)
        return IO_FAIL(IO_BAD_RECORD, error, "it has %u bytes, but LRECL is %u", record->length, capacity);
    return status;
}

bool record_callbacks_write(const RecordCallbacks *callbacks, Record record, Error *failure)
{
    return !failure->message && callbacks->write(callbacks->context, record, failure);
}
