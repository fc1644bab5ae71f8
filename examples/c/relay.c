// A relay of one's own, here decode-forward, for the node r.
//   cc relay.c $(pkg-config --cflags --libs relaylab)
//   ./a.out ../relay.yaml                          in this process; prints the results
//   relaylab run ../relay.yaml --node r=./a.out    as a daemon among the others
#include <relaylab.h>
#include <stdio.h>
#include <stdlib.h>

static int decode_forward(void *lab, RelaylabRelayBatch *batch) {
    const RelaylabCode *code;
    if (relaylab_code(lab, &code) != RELAYLAB_OK || !batch->bits)
        return 1;
    uint8_t *messages = malloc(batch->count * code->k);
    const RelaylabDecoding decoding = {
        .size = sizeof decoding, .node = batch->node, .messages = messages, .ok = batch->sends};
    const int failed = !messages || relaylab_decode(lab, batch->count, batch->llrs, &decoding) ||
                       relaylab_encode(lab, batch->count, messages, batch->bits);
    free(messages);
    return failed;
}

int main(int argc, char **argv) {
    // Without a path, the topology comes from `relaylab run`.
    const RelaylabLoadOptions load = {.size = sizeof load, .path = argc > 1 ? argv[1] : NULL};
    RelaylabLab *lab;
    RelaylabStatus status = relaylab_load(&load, &lab);

    const RelaylabFunction relay = {
        .size = sizeof relay, .name = "r", .relay = decode_forward, .context = lab};
    const RelaylabRunOptions run = {.size = sizeof run, .functions = &relay};
    char *results = NULL;
    if (status == RELAYLAB_OK)
        status = load.path ? relaylab_run(lab, &run, &results) : relaylab_serve(lab, &run, NULL);

    if (status != RELAYLAB_OK)
        fprintf(stderr, "%s\n", relaylab_error());
    else if (results)
        fputs(results, stdout);
    relaylab_free(results);
    relaylab_close(lab);
    return (int)status;
}
