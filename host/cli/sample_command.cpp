#include <fstream>
#include <iterator>

#include "commands.hpp"
#include "outputs.hpp"

namespace fsmi::cli {
namespace {

constexpr unsigned char kSampleYaml[] = {
#include "office_yaml.inc"
};
constexpr unsigned char kSampleImage[] = {
#include "office_png.inc"
};

std::string sample_file(const std::string& name) {
  return name == "office.yaml" ? std::string(std::begin(kSampleYaml), std::end(kSampleYaml))
                               : std::string(std::begin(kSampleImage), std::end(kSampleImage));
}

}  // namespace

void run_sample(const Arguments& /*arguments*/) {
  const std::vector<std::string> names{"office.yaml", "office.png"};
  Outputs outputs(names, {".yaml", ".png"});
  for (const std::string& name : names) {
    std::ifstream old(name, std::ios::binary);
    if (old && std::string(std::istreambuf_iterator<char>(old), {}) != sample_file(name))
      throw InvalidInput(name + " exists and is not the sample's; run this in another folder");
  }
  outputs.write([](OutputFile& file) { file.write(sample_file(file.path())); });
  print("wrote office.yaml and office.png\n");
}

}  // namespace fsmi::cli
