#pragma once

#include "arguments.hpp"

namespace fsmi::cli {

void run_heatmap(const Arguments& arguments);
void run_headings(const Arguments& arguments);
void run_explain(const Arguments& arguments);

void run_goal(const Arguments& arguments);

void run_score(const Arguments& arguments);
void run_path(const Arguments& arguments);
void run_viewpoints(const Arguments& arguments);

void run_sample(const Arguments& arguments);
void run_info(const Arguments& arguments);
void run_selftest(const Arguments& arguments);

}  // namespace fsmi::cli
