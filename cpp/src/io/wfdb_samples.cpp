#include "io/wfdb_samples.hpp"

#include <algorithm>
#include <array>
#include <limits>

#include "ecgcore/error.hpp"

namespace ecgcore::io {
namespace {

constexpr std::int64_t kBlock = 1024;

std::int16_t sample_16(const std::uint8_t* bytes, std::int64_t index) {
  return static_cast<std::int16_t>(bytes[2 * index] | bytes[2 * index + 1] << 8);
}

/// Two 12-bit samples share three bytes; the middle one holds both high nibbles.
std::int16_t sample_212(const std::uint8_t* bytes, std::int64_t index) {
  const std::uint8_t* pair = bytes + 3 * (index >> 1);
  const int odd = static_cast<int>(index & 1);
  const int value = pair[2 * odd] | (pair[1] >> (4 * odd) & 0xF) << 8;
  return static_cast<std::int16_t>((value ^ 0x800) - 0x800);
}

/// Gathers a block and then scales it, so that the division vectorises. Multiplying by the
/// reciprocal would differ from wfdb in the last bit.
template <auto kSample, int kInvalid>
void decode_as(const std::uint8_t* bytes, std::int64_t index, std::int64_t step,
               const WfdbSignal& signal, std::span<double> out) {
  const double baseline = signal.baseline, gain = signal.gain;
  std::array<std::int16_t, kBlock> digital;
  for (std::int64_t done = 0; done < std::ssize(out); done += kBlock) {
    const std::int64_t count = std::min<std::int64_t>(kBlock, std::ssize(out) - done);
    double* values = out.data() + done;
    for (std::int64_t i = 0; i < count; ++i, index += step) digital[i] = kSample(bytes, index);
    std::int16_t lowest = 0;
    for (std::int64_t i = 0; i < count; ++i) lowest = std::min(lowest, digital[i]);
    for (std::int64_t i = 0; i < count; ++i) values[i] = (digital[i] - baseline) / gain;
    if (lowest != kInvalid) continue;
    for (std::int64_t i = 0; i < count; ++i) {
      if (digital[i] == kInvalid) values[i] = std::numeric_limits<double>::quiet_NaN();
    }
  }
}

}  // namespace

bool is_plain(const WfdbHeader& header) {
  return std::ranges::all_of(header.signals, [&](const WfdbSignal& signal) {
    const int format = header.files[signal.file].format;
    return (format == 16 || format == 212) && signal.per_frame == 1 && signal.skew == 0;
  });
}

ByteRange bytes_of_frames(const WfdbFile& file, std::int64_t start, std::int64_t count) {
  const std::int64_t first = start * file.frame, samples = count * file.frame;
  if (file.format == 16) return {file.offset + 2 * first, 2 * samples};
  return {file.offset + 3 * (first / 2), (3 * (samples + first % 2) + 1) / 2};
}

void decode(const WfdbFile& file, const WfdbSignal& signal, std::span<const std::byte> bytes,
            std::int64_t start, std::span<double> out) {
  if (start < 0 || std::ssize(bytes) < bytes_of_frames(file, start, std::ssize(out)).size) {
    throw InputError("the signal file ends early; fetch it again");
  }
  const auto* data = reinterpret_cast<const std::uint8_t*>(bytes.data());
  if (file.format == 16) {
    decode_as<sample_16, -32768>(data, signal.slot, file.frame, signal, out);
  } else {
    decode_as<sample_212, -2048>(data, start * file.frame % 2 + signal.slot, file.frame, signal,
                                 out);
  }
}

}  // namespace ecgcore::io
