/* Decides which of several errors the user is told. */
#include "find/state.h"

/* From the error that wins to the one that gives way. Of two with one rank, the first stays.
 *
 * 1. The system failed: memory, a file or a callback.
 * 2. The operation would lose data.
 * 3. The envelope was refused for what it asks or needs: an option, an algorithm or a limit.
 * 4. A layer around the envelope is damaged, which explains the next.
 * 5. The envelope is broken, or does not open.
 * 6. The reading stopped, as at a limit, or a layer failed after its envelope.
 * 7. There is no envelope, and
 *    a. a layer could not be read;
 *    b. the input is CMS of another type;
 *    c. the option "layers" kept the reading from looking further;
 *    d. the input has another format;
 *    e. the search found CMS of another type;
 *    f. nothing more is known. */
static int rank_of(ErrorSource source, cmsenv_status status) {
    enum { OF_REFUSAL = FROM_VERDICT, OF_VERDICT, OF_SYSTEM };
    if (status == CMSENV_SYSTEM)
        return OF_SYSTEM;
    if (source == FROM_VERDICT)
        return OF_VERDICT;
    if (source == FROM_ENVELOPE && status != CMSENV_MALFORMED && status != CMSENV_DENIED)
        return OF_REFUSAL;
    return (int)source;
}

bool failure_offer(Failure *failure, ErrorSource source, const Error *error) {
    if (failure->error.status &&
        rank_of(source, error->status) <= rank_of(failure->source, failure->error.status))
        return false;
    *failure = (Failure){*error, source};
    return true;
}
