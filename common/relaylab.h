/// relaylab as a library: load a topology, run it, and put functions of your own into it.
///
/// Errors. A function that can fail returns a status, and relaylab_error() then has the reason.
/// Arrays have a row for each frame, and no gaps. A bit is a byte of 0 or 1, and an LLR is positive
/// for 0. Nothing past an array's end is read or written, and no alignment is needed.
/// Ownership. Arguments are borrowed for the length of a call. JSON text that comes back is the
/// caller's, for relaylab_free().
/// Threads. Any number of threads, and any callback, may use one lab at once, until it is closed.
/// Growth. A struct that the caller fills starts with `size`: zero it all, and set that to its
/// sizeof. Later releases add members only at a struct's end, and 0 is always the default.
#ifndef RELAYLAB_H
#define RELAYLAB_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/// The values are the programs' exit statuses.
typedef enum {
    RELAYLAB_OK = 0,
    RELAYLAB_BAD_INPUT = 2,
    RELAYLAB_FAILED = 3,
    RELAYLAB_CANCELLED = 130
} RelaylabStatus;

/// Such as "0.2.0".
const char *relaylab_version(void);

/// Why this thread's last call failed. The text lasts until its next call.
const char *relaylab_error(void);

void relaylab_free(char *json);

// A topology

typedef struct RelaylabLab RelaylabLab;

typedef struct {
    size_t size;
    /// The topology's file. With `text`, only its name, to which its paths are relative. With
    /// neither, it is the topology of the `relaylab run --node` that started this process.
    const char *path;
    const char *text;       ///< YAML or JSON
    const char *const *set; ///< KEY=VALUE, as `--set` takes it; the last is NULL
    const char *case_name;  ///< NULL for every case
    /// Gets each warning and notice of this lab, on the thread of the call that causes it.
    void (*log)(void *context, const char *topic, const char *message);
    void *context;
} RelaylabLoadOptions;

/// Reads and checks a topology. Its code is built by the first call that needs it.
RelaylabStatus relaylab_load(const RelaylabLoadOptions *options, RelaylabLab **lab);

/// No call on the lab may be under way. NULL is allowed.
void relaylab_close(RelaylabLab *lab);

/// `{name, topology, swept, points, relays, node}`, or `{cases: [...]}` with one for each case.
RelaylabStatus relaylab_describe(RelaylabLab *lab, char **json);

typedef struct {
    size_t size;
    const char *method; ///< NULL for the one that suits the code
    int curves;         ///< add the EXIT curves
} RelaylabTheoryOptions;

/// What `relaylab theory --json` prints. `options` may be NULL.
RelaylabStatus relaylab_theory(RelaylabLab *lab, const RelaylabTheoryOptions *options, char **json);

// Its code

/// A parity-check matrix in compressed sparse rows: row r has its ones in the columns
/// `indices[row_starts[r]]` up to, and without, `indices[row_starts[r + 1]]`.
typedef struct {
    size_t rows, columns;
    const uint32_t *row_starts, *indices;
} RelaylabMatrix;

typedef struct {
    size_t k; ///< bits in a message, with any `crc`
    size_t n; ///< bits in a word, as it is sent
    const RelaylabMatrix *h;
    const uint32_t *message_columns; ///< the column of `h` of each of the k
    const uint32_t *sent_columns;    ///< and of each of the n
} RelaylabCode;

/// The lab owns it. If it has several cases, all must have the same code and decoders.
RelaylabStatus relaylab_code(RelaylabLab *lab, const RelaylabCode **code);

/// Makes `count` words of n bits from as many messages of k.
RelaylabStatus relaylab_encode(RelaylabLab *lab, size_t count, const uint8_t *messages,
                               uint8_t *words);

typedef struct {
    size_t size;
    const char *node; ///< whose decoder to use; NULL for the topology's `decoder`
    // Where the results go. Each may be NULL.
    uint8_t *messages;    ///< k for each frame
    uint8_t *ok;          ///< one for each frame: its checks and its CRC hold
    uint32_t *iterations; ///< one for each frame
    float *llrs;          ///< n for each frame, a posteriori
} RelaylabDecoding;

/// Decodes `count` words of n LLRs, on this thread. A few hundred at once are the fastest.
RelaylabStatus relaylab_decode(RelaylabLab *lab, size_t count, const float *llrs,
                               const RelaylabDecoding *decoding);

// Functions of your own
//
// Each gets a batch of frames, which lasts for the call, and fills in its answer. It returns 0, or
// anything else to end the run as failed. It is called from the run's threads, from several at
// once. The counts can be reproduced if its answer for a frame depends on that frame alone.

/// What a node has heard before a slot in which it may pass something on.
typedef struct {
    const char *node;
    size_t slot;
    size_t count;
    const uint64_t *frames; ///< their numbers
    size_t n;
    const float *llrs; ///< n for each frame: of the word, summed over the slots; 0 where not heard
    size_t flow_count; ///< the word is the XOR of the words of so many flows
    const char *const *flows;
    const float *flow_llrs; ///< for each frame, n for each of those flows
    size_t link_count;
    const char *const *links; ///< as FROM-TO: all that have an Es/N0
    const double *esn0_db;    ///< for each frame, each link's, with its fade
    size_t length;            ///< of the transmission, in bits

    // The answer.
    uint8_t *bits;  ///< `width` for each frame; NULL for a `soft` or `amplified` transmission,
    float *samples; ///< which takes these, and scales each row to unit power
    /// It starts as n: a row is a word, of which the node sends what its transmission names. Set it
    /// to `length` to give just that.
    size_t width;
    uint8_t *sends; ///< for each frame; it starts as 1. Set it to 0 to decline
} RelaylabRelayBatch;

/// Words that a node must decode.
typedef struct {
    const char *node;
    size_t count;
    const uint64_t *frames;
    const RelaylabMatrix *h; ///< the checks of all that the node has heard
    uint64_t h_hash;         ///< equal for equal matrices
    const float *llrs;       ///< for each frame, one for each column

    // The answer.
    uint8_t *bits;        ///< for each frame, one for each column
    uint32_t *iterations; ///< for each frame; they start as 0
} RelaylabDecoderBatch;

/// One antenna's fades on one link, in one slot. Each is asked for once at each point.
typedef struct {
    const char *link;
    size_t slot, antenna;
    size_t attempt; ///< above 0 if traffic sends the frames again
    size_t symbols; ///< of the slot, with its training
    size_t count;
    const uint64_t *frames;

    // The answer.
    float *gains; ///< for each frame, `width` pairs of a real and an imaginary part
    size_t width; ///< it starts as 1; set it to `symbols` for a gain for each symbol
} RelaylabFadeBatch;

/// One of a list. It has one or more of the three functions.
typedef struct RelaylabFunction {
    size_t size;
    const struct RelaylabFunction *next;
    const char *name; ///< a node; for `fades`, a link as FROM-TO
    int (*relay)(void *context, RelaylabRelayBatch *batch);
    int (*decoder)(void *context, RelaylabDecoderBatch *batch);
    int (*fades)(void *context, RelaylabFadeBatch *batch);
    void *context;
} RelaylabFunction;

// Running

typedef struct {
    const char *name;              ///< of the topology, or of its case
    double at;                     ///< the swept value of the point that runs
    uint64_t frames, frame_errors; ///< at that point so far
} RelaylabProgress;

typedef struct {
    size_t size;
    const RelaylabFunction *functions;
    /// Called about ten times a second on the caller's thread. Anything but 0 cancels.
    int (*progress)(void *context, const RelaylabProgress *progress);
    void *context;
    unsigned threads; ///< 0 for one for each core; when serving, for the launcher's choice or 1
    int resume;       ///< go on from the results in `out`, if there are any
    const char *out;  ///< a folder in which to keep results.json and results.csv up to date
    // Only for serving, and not under `relaylab run --node`.
    const char *channel; ///< HOST:PORT; NULL for `channel.address`, or 127.0.0.1:7437
    const char *key_file;
} RelaylabRunOptions;

/// Runs every point in this process. `json` gets what `relaylab run --json` prints, also after a
/// failure or a cancellation; or NULL if the run did not start. `options` and `json` may be NULL.
RelaylabStatus relaylab_run(RelaylabLab *lab, const RelaylabRunOptions *options, char **json);

/// Is one node among the daemons, until their run is over: the node that all `functions` name. Only
/// the destination that keeps the results takes `out`, and has any for `json`.
RelaylabStatus relaylab_serve(RelaylabLab *lab, const RelaylabRunOptions *options, char **json);

/// Writes results.json and results.csv into a folder that holds no results yet.
RelaylabStatus relaylab_save(const char *json, const char *folder);

// Frames

typedef struct RelaylabFrames RelaylabFrames;

typedef struct {
    size_t size;
    double at; ///< a value of the sweep, if there is one
    uint64_t first;
    size_t count;
    const RelaylabFunction *functions;
    int (*progress)(void *context, const RelaylabProgress *progress);
    void *context;
} RelaylabFramesOptions;

/// Runs some frames on this thread, and keeps all that is sent and heard in them.
RelaylabStatus relaylab_frames(RelaylabLab *lab, const RelaylabFramesOptions *options,
                               RelaylabFrames **frames);

/// They may outlive their lab. NULL is allowed.
void relaylab_frames_close(RelaylabFrames *frames);

typedef enum {
    RELAYLAB_UINT8,
    RELAYLAB_INT32,
    RELAYLAB_FLOAT,
    RELAYLAB_COMPLEX_FLOAT
} RelaylabType;

typedef struct {
    const char *name;  ///< "message", "made", "sent", "llrs", "samples", "fades" or "noise"
    const char *owner; ///< the flow of the first, the receiver of the last four; else ""
    size_t slot;
    RelaylabType type;
    size_t dimensions;
    const size_t *shape; ///< it starts with the frames
    void *data;
} RelaylabArray;

/// Each array in turn, from 0, and then NULL. `frames` owns them.
const RelaylabArray *relaylab_frames_array(const RelaylabFrames *frames, size_t index);

#ifdef __cplusplus
}
#endif

#endif
