/// gzip files, through zlib.
#pragma once

#include "base/file.h"

/// The caller frees what comes out. A file that unpacks to an implausible size is refused.
bool rl_gunzip(RlBlob packed, RlPlace place, RlBlob *unpacked, RlError *error);
