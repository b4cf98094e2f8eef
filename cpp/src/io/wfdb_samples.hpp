// The samples of plain WFDB records.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>

#include "io/wfdb_header.hpp"

namespace ecgcore::io {

/// Whether every signal is in format 16 or 212, with one sample a frame and no skew.
bool is_plain(const WfdbHeader& header);

struct ByteRange {
  std::int64_t first = 0;
  std::int64_t size = 0;
};

/// The part of a plain record's file that holds `count` frames from `start` on.
ByteRange bytes_of_frames(const WfdbFile& file, std::int64_t start, std::int64_t count);

/// One signal's physical values from frame `start` on, NaN where invalid. `bytes` is the range
/// that bytes_of_frames gives.
void decode(const WfdbFile& file, const WfdbSignal& signal, std::span<const std::byte> bytes,
            std::int64_t start, std::span<double> out);

}  // namespace ecgcore::io
