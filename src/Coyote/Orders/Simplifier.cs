namespace Stm.Coyote;

/// <summary>Looks for a schedule of whole steps that fails as a given one did, with fewer rows and fewer switches between tasks.</summary>
internal sealed class Simplifier(Trial failed, Func<Grain, IChooser, Trial> run)
{
    private const int TrialsOfEachKind = 40;

    private Trial? _simpler;
    private bool _isHopeless;

    private Trial Best => _simpler ?? failed;

    public Trial Search()
    {
        _isHopeless = failed.Failure!.Kind == FailureKind.Other;
        TryFewSwitches();
        Try(failed.Schedule.Steps.Order);
        TryMerging();
        return Best;
    }

    private static int Cost(Trial trial)
    {
        var events = trial.Schedule.Story.Events;
        return events.Count + events.Zip(events.Skip(1)).Count(pair => pair.First.Strand != pair.Second.Strand);
    }

    /// <summary>Each order that moves one run of a task's steps next to its neighbouring run.</summary>
    private static IEnumerable<List<string>> Merges(List<string> order)
    {
        for (var end = 1; end < order.Count; end++)
        {
            var key = order[end - 1];
            if (order.IndexOf(key, end) is var next && next > end)
            {
                var start = order.FindLastIndex(end - 1, other => other != key) + 1;
                var nextEnd = next + order.Skip(next).TakeWhile(other => other == key).Count();
                yield return [.. order[..start], .. order[end..next], .. order[start..end], .. order[next..]];
                yield return [.. order[..end], .. order[next..nextEnd], .. order[end..next], .. order[nextEnd..]];
            }
        }
    }

    /// <summary>Lets each task run as far as it can, then departs from that once, then twice.</summary>
    private void TryFewSwitches()
    {
        Queue<List<string>> plans = new([[]]);
        for (var left = TrialsOfEachKind; left > 0 && _simpler is null && plans.TryDequeue(out var plan); left--)
        {
            foreach (var departure in Try(plan).Departures.Take(left))
            {
                plans.Enqueue(departure);
            }
        }
    }

    private void TryMerging()
    {
        var left = TrialsOfEachKind;
        for (Trial? merged = null; merged != Best;)
        {
            merged = Best;
            foreach (var plan in Merges(merged.Schedule.Steps.Order).TakeWhile(_ => Best == merged && left-- > 0))
            {
                Try(plan);
            }
        }
    }

    private Guide Try(List<string> plan)
    {
        var guide = new Guide(plan, failed.Schedule.Steps.Choices);
        if (!_isHopeless)
        {
            var trial = run(failed.Schedule.Steps.NeededGrain, guide);
            _isHopeless = trial.Failure?.Kind == FailureKind.Other;
            if (failed.Failure!.IsLike(trial.Failure) && Cost(trial) < Cost(Best) + (_simpler is null ? 1 : 0))
            {
                _simpler = trial;
            }
        }

        return guide;
    }

    /// <summary>Follows a plan as far as the scenario allows, and from then on switches as seldom as it can.</summary>
    private sealed class Guide(List<string> plan, List<int> choices) : IChooser
    {
        // After this many steps in a row, a task is taken to be polling.
        private const int LongestTurn = 20;

        private readonly List<string> _left = [.. plan], _taken = [];
        private readonly List<(int At, string Key)> _passedOver = [];
        private int _chosen;

        /// <summary>The plans that differ from what happened in one step after the end of this one.</summary>
        public IEnumerable<List<string>> Departures => _passedOver.Select(other => (List<string>)[.. _taken[..other.At], other.Key]);

        public int Pick(IReadOnlyList<PendingStep> pending, Footprint footprint)
        {
            List<string> keys = [.. pending.Select(step => step.Strand.Key)];
            var key = _left.Find(keys.Contains);
            if (key is null)
            {
                var isPolling = _taken.Count >= LongestTurn && _taken[^LongestTurn..].TrueForAll(other => other == _taken[^1]);
                key = isPolling ? keys[0] : pending.MinBy(step => (step.Strand.Key != _taken.LastOrDefault(), step.Strand.Kind == StrandKind.Timer))!.Strand.Key;
                _passedOver.AddRange(keys.Where(other => other != key).Select(other => (_taken.Count, other)));
            }

            _left.Remove(key);
            _taken.Add(key);
            return keys.IndexOf(key);
        }

        public int Choose(int count) => choices.ElementAtOrDefault(_chosen++) % count;
    }
}
