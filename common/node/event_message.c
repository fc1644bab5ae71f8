#include "node/event_message.h"

#include <string.h>

#include "base/memory.h"

enum { EVENT_FIELDS = 32, LONGEST_TEXT = 1200, MOST_AT_ONCE = 32 };

size_t rl_event_text_limit(const RlPeer *peer) {
    return RL_MIN(rl_peer_limit(peer) - EVENT_FIELDS, LONGEST_TEXT);
}

void rl_events_send(RlPeer *peer, const RlEvents *events, size_t count) {
    for (size_t i = count; i < RL_MIN(events->count, count + MOST_AT_ONCE); i++) {
        if (i > count && !rl_peer_has_credit(peer))
            return;
        Wire__Event event = WIRE__EVENT__INIT;
        event.index = i;
        event.id = events->items[i].id;
        event.text = events->items[i].text;
        Wire__Datagram message = WIRE__DATAGRAM__INIT;
        message.n_events = 1;
        message.events = &(Wire__Event *){&event};
        rl_peer_add(peer, &message, EVENT_FIELDS + strlen(event.text));
    }
}

void rl_events_take(RlEvents *events, const RlExperiment *experiment,
                    const Wire__Datagram *datagram) {
    for (size_t i = 0; i < datagram->n_events; i++) {
        const Wire__Event *event = datagram->events[i];
        if (event->index == events->count && strlen(event->text) <= LONGEST_TEXT)
            rl_events_add(events, &experiment->study.axis, &experiment->plan, event->text,
                          event->id, &(RlError){0});
    }
}
