#include "output/checkpoint.h"

#include "input/checksum.h"
#include "input/input_error.h"
#include "output/atomic_file.h"

#include <cstring>
#include <fstream>
#include <unordered_map>

namespace resolvent {
namespace {

namespace fs = std::filesystem;

constexpr std::string_view magic = "RESOLVENT STATE\n";
constexpr const char *newest_name = "checkpoint.bin";
constexpr const char *previous_name = "checkpoint.previous.bin";
constexpr std::size_t word = 8;
constexpr std::size_t preamble_size = magic.size() + 4 * word;

template <typename T>
void append_word(T value, std::string &bytes) {
  std::uint64_t bits = 0;
  std::memcpy(&bits, &value, word);
  for (std::size_t k = 0; k < word; ++k)
    bytes += static_cast<char>(bits >> (8 * k));
}

template <typename T = std::uint64_t>
T word_at(const char *bytes) {
  std::uint64_t bits = 0;
  for (std::size_t k = 0; k < word; ++k)
    bits |= std::uint64_t{static_cast<unsigned char>(bytes[k])} << (8 * k);
  T value;
  std::memcpy(&value, &bits, word);
  return value;
}

std::string next_bytes(std::istream &file, std::size_t length) {
  std::string bytes(length, '\0');
  file.read(bytes.data(), static_cast<std::streamsize>(length));
  return bytes;
}

struct Preamble {
  explicit Preamble(std::istream &file) {
    const std::string bytes = next_bytes(file, preamble_size);
    const char *words = bytes.data() + magic.size();
    has_magic = bytes.compare(0, magic.size(), magic) == 0;
    version = word_at(words);
    header_size = word_at(words + word);
    records = word_at(words + 2 * word);
    fields = word_at(words + 3 * word);
  }
  bool has_magic;
  std::uint64_t version;
  std::uint64_t header_size;
  std::uint64_t records;
  std::uint64_t fields;
};

/// The header, or nothing if the file is damaged.
std::optional<std::string> verify(const fs::path &path) {
  std::error_code error;
  const std::uintmax_t size = fs::file_size(path, error);
  if (error || size < preamble_size + word)
    return std::nullopt;
  std::ifstream file(path, std::ios::binary);
  std::uint32_t sum = 0;
  for (std::uintmax_t left = size - word; left > 0;) {
    const std::string bytes = next_bytes(file, std::min<std::uintmax_t>(left, 1U << 20U));
    sum = checksum(bytes, sum);
    left -= bytes.size();
  }
  if (word_at(next_bytes(file, word).data()) != sum || !file)
    return std::nullopt;
  const Preamble preamble(file.seekg(0));
  if (preamble.has_magic && preamble.version > checkpoint_version)
    throw InputError(path.string() + ": this checkpoint has format version " +
                     std::to_string(preamble.version) + "; resume it with a newer resolvent");
  if (!preamble.has_magic || preamble.header_size > size || preamble.records > size ||
      preamble.fields > 2 ||
      size != preamble_size + preamble.header_size +
                  word * (preamble.records * (1 + preamble.fields) + 1))
    return std::nullopt;
  return next_bytes(file, preamble.header_size);
}

} // namespace

void write_checkpoint(const Folder &folder, const std::string &header,
                      const std::vector<std::uint64_t> &keys,
                      const std::vector<Vector<double>> &fields) {
  const Communicator &communicator = folder.communicator();
  std::string preamble(magic);
  append_word(checkpoint_version, preamble);
  append_word<std::uint64_t>(header.size(), preamble);
  append_word<std::uint64_t>(communicator.total(count(keys)), preamble);
  append_word<std::uint64_t>(fields.size(), preamble);
  std::string records;
  records.reserve(word * keys.size() * (1 + fields.size()));
  for (Index i = 0; i < count(keys); ++i) {
    append_word(keys[i], records);
    for (const Vector<double> &field : fields)
      append_word(field[i], records);
  }

  folder.flush();
  std::optional<AtomicFile> file;
  std::uint32_t sum = 0;
  const auto write = [&](const std::string &bytes) {
    file->write(bytes);
    sum = checksum(bytes, sum);
  };
  if (communicator.is_root()) {
    file.emplace(folder / newest_name);
    write(preamble + header);
  }
  communicator.funnel(records, write);
  on_root(communicator, [&] {
    std::string trailer;
    append_word<std::uint64_t>(sum, trailer);
    file->write(trailer);
    file->flush();
    std::error_code absent;
    fs::rename(folder / newest_name, folder / previous_name, absent);
    file->commit();
    flush_to_disk(folder.path());
  });
}

std::optional<Checkpoint> Checkpoint::find(const Folder &folder, std::vector<std::string> &notes) {
  const Communicator &communicator = folder.communicator();
  std::string name;
  std::string header;
  on_root(communicator, [&] {
    std::string damaged;
    std::error_code ignored;
    for (const char *candidate : {newest_name, previous_name}) {
      if (!name.empty() || !fs::exists(folder / candidate, ignored))
        continue;
      if (const std::optional<std::string> found = verify(folder / candidate)) {
        name = candidate;
        header = *found;
      } else if (damaged.empty()) {
        damaged = (folder / candidate).string();
      }
    }
    if (damaged.empty())
      return;
    if (name.empty())
      throw InputError(damaged +
                       ": the checkpoint is damaged, and there is no sound one before it; "
                       "restore it, or start again without --resume");
    notes.push_back(damaged + " is damaged; going on from the checkpoint before it");
    // The next checkpoint would otherwise push the damaged one over the sound one.
    fs::rename(damaged, damaged + ".damaged", ignored);
  });
  communicator.broadcast(name);
  communicator.broadcast(header);
  if (name.empty())
    return std::nullopt;
  Checkpoint checkpoint;
  checkpoint.path_ = folder / name;
  checkpoint.header_ = header;
  return checkpoint;
}

Checkpoint Checkpoint::open(const Communicator &communicator, const Setting &folder) {
  Checkpoint checkpoint;
  checkpoint.path_ = fs::path(folder.text) / newest_name;
  on_root(communicator, [&] {
    std::error_code ignored;
    if (!fs::exists(checkpoint.path_, ignored))
      folder.fail(folder.text + " has no " + newest_name +
                  "; write 'steady', or name the folder of a run that has ended");
    const std::optional<std::string> header = verify(checkpoint.path_);
    if (!header)
      folder.fail(checkpoint.path_.string() + " is damaged; restore it, or repeat that run");
    checkpoint.header_ = *header;
  });
  communicator.broadcast(checkpoint.header_);
  return checkpoint;
}

std::vector<Vector<double>> Checkpoint::fields(const Communicator &communicator,
                                               const std::vector<std::uint64_t> &keys,
                                               const std::string &advice) const {
  std::vector<Vector<double>> fields;
  collectively(communicator, [&] {
    std::unordered_map<std::uint64_t, Index> missing(keys.size());
    for (Index i = 0; i < count(keys); ++i)
      missing.emplace(keys[i], i);
    std::ifstream file(path_, std::ios::binary);
    const Preamble preamble(file);
    file.ignore(static_cast<std::streamsize>(preamble.header_size));
    fields.assign(preamble.fields, Vector<double>(count(keys)));
    for (std::uint64_t k = 0; k < preamble.records && file; ++k) {
      const std::string record = next_bytes(file, word * (1 + preamble.fields));
      const auto wanted = missing.find(word_at(record.data()));
      if (wanted == missing.end())
        continue;
      for (std::size_t f = 0; f < fields.size(); ++f)
        fields[f][wanted->second] = word_at<double>(record.data() + word * (1 + f));
      missing.erase(wanted);
    }
    if (!missing.empty() || !file)
      throw InputError(path_.string() +
                       ": the checkpoint lacks nodes of this mesh, or a rank cannot "
                       "read it; " +
                       advice);
  });
  return fields;
}

} // namespace resolvent
