#include <hdf5.h>

#include <array>
#include <cerrno>
#include <cstddef>
#include <stdexcept>
#include <system_error>
#include <utility>

#include "data/nexus/hdf5_file.hpp"

namespace tactus::data {
namespace {

static_assert(sizeof(Hdf5File::Ragged) == sizeof(hvl_t) &&
              offsetof(Hdf5File::Ragged, doubles) == offsetof(hvl_t, p));

template <typename Result>
Result checked(Result result) {
  if (result >= 0) return result;
  throw std::runtime_error(errno != 0 ? std::generic_category().message(errno)
                                      : "HDF5 has refused it");
}

class Handle {
 public:
  explicit Handle(hid_t id) : id_(checked(id)) {}
  ~Handle() {
    if (id_ >= 0) H5Idec_ref(id_);
  }
  Handle(Handle&& other) noexcept : id_(other.release()) {}
  Handle& operator=(Handle&&) = delete;

  operator hid_t() const { return id_; }
  hid_t release() { return std::exchange(id_, -1); }

 private:
  hid_t id_;
};

Handle typeOf(Hdf5File::Type type) {
  if (type == Hdf5File::Type::Ragged) return Handle(H5Tvlen_create(H5T_NATIVE_DOUBLE));
  const std::array bases = {H5T_NATIVE_DOUBLE, H5T_NATIVE_INT64, H5T_NATIVE_UINT64, H5T_C_S1};
  Handle made(H5Tcopy(bases.at(static_cast<std::size_t>(type))));
  if (type == Hdf5File::Type::Text) {
    checked(H5Tset_size(made, H5T_VARIABLE));
    checked(H5Tset_cset(made, H5T_CSET_UTF8));
  }
  return made;
}

class RealFile final : public Hdf5File {
 public:
  explicit RealFile(const char* path)
      : file_(H5Fcreate(path, H5F_ACC_TRUNC, H5P_DEFAULT, H5P_DEFAULT)) {}

  void group(const std::string& path) override {
    const Handle made(H5Gcreate2(file_, path.c_str(), H5P_DEFAULT, H5P_DEFAULT, H5P_DEFAULT));
  }

  void attribute(const std::string& path, const char* name, const std::string& text) override {
    const char* characters = text.c_str();
    writeAttribute(path, name, Type::Text, Handle(H5Screate(H5S_SCALAR)),
                   static_cast<const void*>(&characters));
  }

  void listAttribute(const std::string& path, const char* name,
                     const std::vector<std::string>& texts) override {
    std::vector<const char*> characters;
    characters.reserve(texts.size());
    for (const std::string& text : texts) characters.push_back(text.c_str());
    const hsize_t count = texts.size();
    writeAttribute(path, name, Type::Text, Handle(H5Screate_simple(1, &count, nullptr)),
                   static_cast<const void*>(characters.data()));
  }

  void wholeAttribute(const std::string& path, const char* name, std::int64_t number) override {
    writeAttribute(path, name, Type::Signed, Handle(H5Screate(H5S_SCALAR)), &number);
  }

  void scalar(const std::string& path, Type type, const void* value) override {
    const Handle made = create(path, type, Handle(H5Screate(H5S_SCALAR)));
    checked(H5Dwrite(made, typeOf(type), H5S_ALL, H5S_ALL, H5P_DEFAULT, value));
  }

  void array(const std::string& path, Type type, std::size_t rows, std::size_t width) override {
    const std::array<hsize_t, 2> shape = {rows, width};
    create(path, type, Handle(H5Screate_simple(width == 0 ? 1 : 2, shape.data(), nullptr)));
  }

  void write(const std::string& path, std::size_t firstRow, std::size_t rows,
             const void* values) override {
    Handle dataset(H5Dopen2(file_, path.c_str(), H5P_DEFAULT));
    const Handle space(H5Dget_space(dataset));
    std::array<hsize_t, 2> shape{};
    const int rank = checked(H5Sget_simple_extent_dims(space, shape.data(), nullptr));
    shape[0] = rows;
    const std::array<hsize_t, 2> start = {firstRow, 0};
    checked(
        H5Sselect_hyperslab(space, H5S_SELECT_SET, start.data(), nullptr, shape.data(), nullptr));
    checked(H5Dwrite(dataset, Handle(H5Dget_type(dataset)),
                     Handle(H5Screate_simple(rank, shape.data(), nullptr)), space, H5P_DEFAULT,
                     values));
    // Small writes reach the disk only here.
    checked(H5Dclose(dataset.release()));
  }

  void close() override {
    checked(H5Fflush(file_, H5F_SCOPE_LOCAL));
    checked(H5Fclose(file_.release()));
  }

 private:
  void writeAttribute(const std::string& path, const char* name, Type type, hid_t space,
                      const void* values) {
    const Handle stored = typeOf(type);
    const Handle made(H5Acreate_by_name(file_, path.c_str(), name, stored, space, H5P_DEFAULT,
                                        H5P_DEFAULT, H5P_DEFAULT));
    checked(H5Awrite(made, stored, values));
  }

  Handle create(const std::string& path, Type type, hid_t space) {
    return Handle(H5Dcreate2(file_, path.c_str(), typeOf(type), space, H5P_DEFAULT, H5P_DEFAULT,
                             H5P_DEFAULT));
  }

  Handle file_;
};

}  // namespace

Hdf5File* tactusCreateHdf5File(const char* path) {
  // Its clean-up crashes on a file that a full disk kept it from closing.
  H5dont_atexit();
  H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr);
  errno = 0;
  return new RealFile(path);
}

}  // namespace tactus::data
