// Everything that a program needs to build and run a model.
#pragma once

#include <tactus/activity.hpp>
#include <tactus/actor.hpp>
#include <tactus/atomic.hpp>
#include <tactus/coupled.hpp>
#include <tactus/error.hpp>
#include <tactus/runtime.hpp>
