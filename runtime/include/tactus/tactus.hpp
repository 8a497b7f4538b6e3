// All of tactus::runtime. What is in tactus::detail, or in the folder detail/, is not for users.
#pragma once

#include <tactus/activity.hpp>
#include <tactus/actor.hpp>
#include <tactus/atomic.hpp>
#include <tactus/checkpoint.hpp>
#include <tactus/cluster.hpp>
#include <tactus/coupled.hpp>
#include <tactus/dynamic.hpp>
#include <tactus/error.hpp>
#include <tactus/gateway.hpp>
#include <tactus/host.hpp>
#include <tactus/output_file.hpp>
#include <tactus/runtime.hpp>
#include <tactus/statistics.hpp>
#include <tactus/task.hpp>
#include <tactus/version.hpp>
