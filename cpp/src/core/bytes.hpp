// Reading and writing the stored formats: little-endian fields, closed by a CRC-32.
#pragma once

#include <bit>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <span>
#include <string>
#include <string_view>
#include <type_traits>
#include <vector>

namespace ecgcore {

static_assert(std::endian::native == std::endian::little);

/// ByteWriter and ByteReader share one call, `archive(fields...)`, so that a class lists its state
/// once, in `template <class Archive> void visit(Archive& archive)`. A field is a class with such a
/// method, plain data, or a std::vector of either.
template <class T, class Archive>
concept Visitable = requires(T& value, Archive& archive) { value.visit(archive); };

class ByteWriter {
 public:
  ByteWriter(std::string_view magic, std::uint32_t version);

  template <class... Fields>
  void operator()(Fields&... fields) {
    (write(fields), ...);
  }

  /// Appends the checksum and gives up the bytes.
  std::vector<std::byte> finish();

 private:
  void append(const void* data, std::size_t size);

  template <class T>
  void write(T& value) {
    if constexpr (Visitable<T, ByteWriter>) {
      value.visit(*this);
    } else {
      static_assert(std::is_trivially_copyable_v<T>);
      append(&value, sizeof value);
    }
  }

  template <class T>
  void write(std::vector<T>& values) {
    auto count = static_cast<std::uint32_t>(values.size());
    write(count);
    for (T& value : values) write(value);
  }

  std::vector<std::byte> bytes_;
};

/// Throws InputError, which names `what`, for foreign, damaged, cut or too new bytes.
class ByteReader {
 public:
  ByteReader(std::span<const std::byte> bytes, std::string_view magic, std::uint32_t newest_version,
             std::string what);

  template <class... Fields>
  void operator()(Fields&... fields) {
    (read(fields), ...);
  }

  std::uint32_t version() const { return version_; }

  /// Throws unless `condition`, a consistency check on what was read, holds.
  void require(bool condition) const;
  void require_end() const { require(rest_.empty()); }

 private:
  void take(void* target, std::size_t size);

  template <class T>
  void read(T& value) {
    if constexpr (Visitable<T, ByteReader>) {
      value.visit(*this);
    } else {
      static_assert(std::is_trivially_copyable_v<T>);
      take(&value, sizeof value);
    }
  }

  template <class T>
  void read(std::vector<T>& values) {
    std::uint32_t count = 0;
    read(count);
    require(count <= rest_.size());
    values.resize(count);
    for (T& value : values) read(value);
  }

  std::span<const std::byte> rest_;
  std::string what_;
  std::uint32_t version_ = 0;
};

}  // namespace ecgcore
