/// A TUN device. It lasts as long as its descriptor, so it goes however the process ends.
#pragma once

#include "netns.h"
#include "traffic/settings.h"

/// Makes the device, gives it its addresses and brings it up. Returns a descriptor that reads and
/// writes IP packets without blocking, or -1. The caller closes the zeroed `netns` either way.
int rl_tun_open(const RlTunDevice *device, RlNetns *netns, char name[16], RlError *error);
