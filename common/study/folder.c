#include "study/folder.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <fnmatch.h>
#include <string.h>
#include <sys/file.h>
#include <unistd.h>

#include "base/file.h"
#include "base/memory.h"
#include "config/json.h"

static bool has_file(const RlFolder *folder, const char *name) {
    return faccessat(folder->lock, name, F_OK, 0) == 0;
}

bool rl_folder_has_checkpoint(const RlFolder *folder) {
    return folder->path && has_file(folder, "results.json");
}

/// A run that is killed while it saves leaves one behind.
static void remove_drafts(const RlFolder *folder) {
    DIR *listing = opendir(folder->path);
    for (const struct dirent *entry; listing && (entry = readdir(listing));)
        if (fnmatch("results.@(json|csv).+([0-9]).tmp", entry->d_name, FNM_EXTMATCH) == 0)
            unlinkat(folder->lock, entry->d_name, 0);
    if (listing)
        closedir(listing);
}

bool rl_folder_open(RlFolder *folder, const char *path, bool may_have_results, RlError *error) {
    *folder = (RlFolder){0};
    if (!path)
        return true;
    if (!rl_folder_make(path, error))
        return false;
    const int lock = open(path, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (lock < 0)
        return RL_FAIL(error, RL_BAD_INPUT, "cannot open the folder '%s': %s", path,
                       strerror(errno));
    *folder = (RlFolder){path, lock};
    if (flock(lock, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK)
        rl_error_set(error, RL_BAD_INPUT, "another run is writing to '%s'; choose another folder",
                     path);
    else if (rl_folder_has_checkpoint(folder) ? !may_have_results : has_file(folder, "results.csv"))
        rl_error_set(
            error, RL_BAD_INPUT,
            "'%s' already holds results, which stay as they are; choose another folder%s", path,
            rl_folder_has_checkpoint(folder)
                ? ", or if they are of a simulation that 'relaylab run' wrote, go on by --resume"
                : "");
    else if (access(path, W_OK) != 0)
        rl_error_set(error, RL_BAD_INPUT, "cannot write to '%s': %s", path, strerror(errno));
    if (rl_ok(error))
        remove_drafts(folder);
    else
        rl_folder_close(folder);
    return rl_ok(error);
}

void rl_folder_close(RlFolder *folder) {
    if (folder->path)
        close(folder->lock);
    folder->path = NULL;
}

static void write_json(FILE *out, void *document) {
    rl_json_write(out, document, true);
}

static void write_csv(FILE *out, void *document) {
    rl_results_write_csv(out, document);
}

static bool save(const RlFolder *folder, const char *name, RlFileWriter *writer, json_t *document,
                 RlError *error) {
    char *path = rl_text_format("%s/%s", folder->path, name);
    const bool saved = rl_file_replace_by(path, writer, document, error);
    free(path);
    return saved;
}

bool rl_folder_save(const RlFolder *folder, json_t *document, RlError *error) {
    return !folder->path || (save(folder, "results.json", write_json, document, error) &&
                             save(folder, "results.csv", write_csv, document, error));
}
