#include "svc/z390/open_files.h"

#include "svc/z390/services.h"
#include "svc/z390/z390.h"

Z390OpenFiles z390_open_files(const Task *task)
{
    Z390OpenFiles files = {0};
    if (task->space->dialect != &z390_dialect || !z390_state(task))
        return files;
    VEC_EACH (slot, &z390_state(task)->slots)
        if (slot->records.file)
            VEC_PUSH(&files, (Z390OpenFile){.ddname = slot->ddname, .path = slot->path, .latest = slot->latest});
    return files;
}
