#pragma once

#include <algorithm>
#include <list>

#include "terminal.hpp"

namespace fsmi::cli {

/// Files that are checked before the work, and replaced together after it.
class Outputs {
 public:
  Outputs(const std::vector<std::string>& paths, const std::vector<std::string>& extensions) {
    exit_on_interrupt(false);  // the check makes a file, and removes it
    for (const std::string& path : paths) {
      if (std::count(extensions.begin(), extensions.end(), files_.emplace_back(path).extension()) != 0)
        continue;
      std::string message = path + ": the extension must be one of";
      for (const std::string& extension : extensions) message += " " + extension;
      throw InvalidInput(message);
    }
    exit_on_interrupt(true);
  }

  const std::list<OutputFile>& files() const { return files_; }
  bool any(const std::string& extension) const {
    return std::any_of(files_.begin(), files_.end(),
                       [&](const OutputFile& file) { return file.extension() == extension; });
  }

  template <class Write>
  void write(Write write_one) {
    exit_on_interrupt(false);
    for (OutputFile& file : files_) {
      const CancelScope scope(was_interrupted);  // not for the commits, which are all or none
      write_one(file);
      file.flush();
      check_interrupt();
    }
    for (OutputFile& file : files_) file.commit();
  }

 private:
  std::list<OutputFile> files_;
};

}  // namespace fsmi::cli
