#include "watch/query.h"

#include <poll.h>
#include <string.h>
#include <unistd.h>

#include "base/clock.h"
#include "base/memory.h"
#include "net/socket.h"

enum { LARGEST_SNAPSHOT = 1 << 20, POLL_MILLISECONDS = 10 };

/// A change is answered only once it is in force, which takes some milliseconds.
static const double RETRY_SECONDS = 0.1, CHANGE_RETRY_SECONDS = 0.01;

struct RlQuery {
    int socket;
    RlFramer framer;
    RlDatagramQueue queue;
    RlAddress channel;
    Wire__Query question;
    uint64_t pass;
    uint64_t asked;    ///< the nonce of the last query; each has the next number
    uint64_t answered; ///< the nonce of the pieces in `text`
    double asked_at;
    char *text; ///< zero where a piece is missing, which JSON never is
    size_t size;
};

static void ask(RlQuery *query) {
    query->question.nonce = ++query->asked;
    Wire__Datagram message = WIRE__DATAGRAM__INIT;
    message.to = query->pass;
    message.query = &query->question;
    rl_port_send(&(RlPort){.queue = &query->queue}, &query->channel, &message);
    rl_socket_send(query->socket, &query->queue, 0, 1, &query->framer);
    rl_datagram_queue_clear(&query->queue);
    query->asked_at = rl_now();
}

/// Returns whether the piece has made the text whole.
static bool take_piece(RlQuery *query, const Wire__Snapshot *piece) {
    if (piece->size > LARGEST_SNAPSHOT || piece->text.len == 0 ||
        piece->offset + piece->text.len > piece->size)
        return false;
    if (piece->nonce != query->answered || piece->size != query->size) {
        free(query->text);
        query->text = RL_NEW(char, piece->size);
        query->size = piece->size;
        query->answered = piece->nonce;
    }
    memcpy(query->text + piece->offset, piece->text.data, piece->text.len);
    return !memchr(query->text, '\0', query->size);
}

static json_t *take_datagram(RlQuery *query, const uint8_t *bytes, size_t size) {
    rl_framer_clear(&query->framer);
    const Wire__Datagram *answer = rl_frame_open(&query->framer, bytes, size).datagram;
    const Wire__Snapshot *piece = answer ? answer->snapshot : NULL;
    if (!piece || piece->nonce < query->answered || piece->nonce > query->asked)
        return NULL;
    if (!query->pass && answer->from) {
        query->pass = answer->from;
        ask(query);
    }
    return take_piece(query, piece) ? json_loadb(query->text, query->size, 0, NULL) : NULL;
}

RlQuery *rl_query_open(const RlAddress *channel, const RlKey *key, Wire__Query question) {
    const RlAddress own = rl_address_facing(channel);
    RlQuery *query = RL_NEW(RlQuery, 1);
    *query = (RlQuery){.socket = socket(own.any.sa_family, SOCK_DGRAM | SOCK_CLOEXEC, 0),
                       .framer = rl_framer_create(key, 1),
                       .channel = *channel,
                       .question = question,
                       .asked = rl_unpredictable() >> 1};
    if (query->socket >= 0 && bind(query->socket, &own.any, rl_address_size(&own)) == 0)
        return query;
    rl_query_close(query);
    return NULL;
}

void rl_query_close(RlQuery *query) {
    if (query->socket >= 0)
        close(query->socket);
    rl_framer_release(&query->framer);
    rl_datagram_queue_release(&query->queue);
    free(query->text);
    free(query);
}

void rl_query_start(RlQuery *query) {
    query->pass = 0;
    query->size = 0;
    query->answered = query->asked + 1;
    ask(query);
}

json_t *rl_query_poll(RlQuery *query) {
    uint8_t bytes[2048];
    for (size_t i = 0; i < LARGEST_SNAPSHOT / sizeof bytes; i++) {
        const ssize_t size = recv(query->socket, bytes, sizeof bytes, MSG_DONTWAIT);
        if (size < 0)
            break;
        json_t *answer = take_datagram(query, bytes, (size_t)size);
        if (answer)
            return answer;
    }
    if (rl_now() - query->asked_at >=
        (query->question.change && query->pass ? CHANGE_RETRY_SECONDS : RETRY_SECONDS))
        ask(query);
    return NULL;
}

json_t *rl_query(const RlAddress *channel, const RlKey *key, Wire__Query question, double seconds) {
    RlQuery *query = rl_query_open(channel, key, question);
    if (!query)
        return NULL;
    rl_query_start(query);
    json_t *answer = NULL;
    for (const double end = rl_now() + seconds; !answer && rl_now() < end;) {
        poll(&(struct pollfd){query->socket, POLLIN, 0}, 1, POLL_MILLISECONDS);
        answer = rl_query_poll(query);
    }
    rl_query_close(query);
    return answer;
}
