#pragma once

#include <algorithm>
#include <cmath>

#include "brachy/base/work.hpp"

/// The constants that decide where a solve's time goes. None of them can change an optimum or make a bound wrong.
/// Amounts of work are in the units of WorkMeter, about a nanosecond each.
namespace seedplan::steering {

// Sharing between the search for plans and the proof.

/// The work after which the search has usually found a plan within a fraction of a percent of its best.
inline double settling_work(int columns) { return 2500 * std::pow(columns, 2.5); }
/// The proof waits for this share of the settling work, or for the cap, so that it plans around a good cutoff.
inline constexpr double kHeadStartShare = 0.3;
inline constexpr double kMostHeadStartWork = 5e8;
/// The proof's work over the search's, until the search has settled.
inline constexpr double kEarlyProofRatio = 0.1;
/// The search's work over the proof's once it no longer pays: while a bound is raised, and while a proof is finished.
inline constexpr double kLateSearchRatio = 0.2;
inline constexpr double kFinishingSearchRatio = 0.02;
/// Without a limit, a proof is expected to be worth about an hour of one core.
inline constexpr double kMostExpectedWork = 3600 * kWorkPerSecond;

// The search.

inline constexpr double kSearchSliceWork = 5e6;
/// A plan is published when its slice ends, so the first slices are short.
inline constexpr double kFirstSliceWork = 3e5;
/// A thread that only fills a gap in the proof should be back soon.
inline constexpr double kFillerSliceWork = 1e6;
/// A number of searchers that does not depend on the threads.
inline constexpr int kDeterministicSearchers = 4;
/// About a hundred moves for each column: enough for a plan within a few percent.
inline constexpr double kShortestRunPerColumn = 3e4;
/// Runs lengthen with the work already done, but slowly: many parents make better plans than a few long coolings.
inline constexpr double kRunShareOfPastWork = 0.06;
/// A heuristic's share of the work grows by this much of itself with each success, up to the cap.
inline constexpr double kShareGainPerSuccess = 0.25;
inline constexpr double kMostEarnedShare = 0.3;
/// Enough to mend the seam of a joined or rounded plan without forgetting the rest.
inline constexpr double kMendingHeat = 0.45;

// The tree.

inline constexpr double kJobWork = 2e7;
/// Each piece that an enumeration hands back needs new tables, so in a long proof its jobs are longer.
inline constexpr double kLongJobWork = 6e7;
/// Short jobs hand back their nodes soon, until there are enough for every thread.
inline constexpr double kRampUpWork = 5e5;
/// Estimates are rough, and a finished proof is worth more than the last percent of a bound.
inline constexpr double kOptimism = 3;
/// A tree that is expected to finish still gets a root bound, in case it does not.
inline constexpr double kRootShareWhileFinishing = 0.02;
inline constexpr int kJobsPerPlunge = 8;
/// The enumeration's tables grow with the square of this, and no tree this deep has been within reach.
inline constexpr int kMostEnumeratedColumns = 96;
/// Each orbital branching halves the symmetric part of the tree, so after these little is left to gain.
inline constexpr int kDeepestOrbitalBranching = 9;

// The enumeration's passes.

inline constexpr double kFirstPassWork = 4e7;
inline constexpr double kPassGrowth = 4;
/// An enumeration that is this short, and sure to end in time, gets no passes.
inline constexpr double kMostWorkWithoutPasses = 6e9;
/// The longest pass, against the whole enumeration: where that is sure to end in time, and where it may not.
inline constexpr double kPassShareWhenSure = 0.02;
inline constexpr double kPassShareWhenUnsure = 0.15;
/// Estimates are often a quarter too low, and an enumeration that is cut off proves nothing. So the whole is tried only
/// where it needs less than this share of the work left.
inline constexpr double kLikelyProofShare = 0.75;
/// Otherwise: the share of the work left that one last pass gets, once the passes before it have grown to the smaller
/// share.
inline constexpr double kLastPassShare = 0.62;
inline constexpr double kLongestEarlyPassShare = 0.06;
/// The share of the cutoff that passes must be able to prove, or the linear relaxation's tree does better.
inline constexpr double kLeastPassReach = 0.5;

// The pair relaxation.

/// With fewer steps its bound is below that of the cuts.
inline constexpr double kLeastUsefulPairSteps = 100;
/// Every node starts from the root's solution, so steps there are worth more than at a node, and the more so the larger
/// the tree.
inline double root_patience(int variables) { return std::max(1.0, variables / 50.0); }
/// Its models are smooth, and their search settles this much sooner, though never before the second figure.
inline constexpr double kPairSettlingShare = 0.25;
inline constexpr double kLeastPairSettlingWork = 2e9;
/// A smaller matrix is done before another thread has joined in.
inline constexpr int kLeastParallelPairVariables = 150;
/// About the steps that settle the whole tree of a small gland, and a subtree whose bound is close already. One that
/// the cheap bounds finish sooner is left to them.
inline constexpr double kPairStepsOfATree = 8000;
inline constexpr double kPairStepsOfASubtree = 100;
/// Within this gap its tree is expected to be finished.
inline constexpr double kFinishingPairGap = 0.015;
/// Within this gap a node's whole subtree is small.
inline constexpr double kDivingPairGap = 0.007;
/// Kept in open nodes, even where the memory limit allows more. Two children count their one state twice.
inline constexpr double kMostPairStateBytes = 2.6e8;

}  // namespace seedplan::steering
