// The mutual information of one beam, in nats and in double precision.
// `occupancy` lists the beam's cells from the sensor outwards, each `width` metres long.
#pragma once

#include <vector>

#include "fsmi/model.hpp"

namespace fsmi {

double beam_information(const std::vector<double>& occupancy, double width, const Model& model = {});

/// Each cell's share I(M_i; Z). The shares add up to beam_information.
std::vector<double> cell_information(const std::vector<double>& occupancy, double width,
                                     const Model& model = {});

/// The same for uneven cells: cell i spans boundaries[i]…boundaries[i + 1]. Not for Algorithm::uniform.
double uneven_beam_information(const std::vector<double>& occupancy, const std::vector<double>& boundaries,
                               const Model& model = {});
std::vector<double> uneven_cell_information(const std::vector<double>& occupancy,
                                            const std::vector<double>& boundaries, const Model& model = {});

}  // namespace fsmi
