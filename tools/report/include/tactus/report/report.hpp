// The runtime, and all of tactus::report but its output for networks on chip.
#pragma once

#include <tactus/report/analysis.hpp>
#include <tactus/report/application.hpp>
#include <tactus/report/film.hpp>
#include <tactus/report/load_sweep.hpp>
#include <tactus/report/output.hpp>
#include <tactus/report/page.hpp>
#include <tactus/report/replications.hpp>
#include <tactus/report/timeline.hpp>
#include <tactus/tactus.hpp>
