using Stm.Exceptions;

namespace Stm.Coyote;

/// <summary>Puts the <see cref="Story"/> of a finished schedule into words.</summary>
internal sealed class Narrator
{
    private readonly Values _values = new();
    private readonly Dictionary<Strand, string> _actors;
    private readonly Dictionary<Thing, string> _labels;

    public Narrator(Story story, bool isDeadlocked)
    {
        var waits = isDeadlocked ? story.Waits.Open : [];
        var strands = story.Events.Concat(waits).SelectMany(told => (Strand[])[told.Strand, told.Target ?? told.Strand]).Distinct().OrderBy(strand => strand.Serial).ToArray();
        _actors = Distinguish(strands, Title, (title, number, count) => count == 1 && title is not ("task" or "fiber" or "timer") ? title : $"{title} {number}");
        _labels = Distinguish(story.Things.All.Where(thing => thing.Target is not null), Label, (label, number, count) => count == 1 ? label : $"{label}#{number}");
        Steps = [.. story.Events.Select(told => Tell(told, isWaiter: false))];
        Waiters = [.. waits.Select(told => Tell(told, isWaiter: true))];

        // A scenario that only checks the outcome would leave the first column empty.
        var columns = strands.OrderBy(strand => strand.Kind == StrandKind.Scenario && story.Events.FirstOrDefault()?.Strand != strand);
        Actors = [.. columns.Select(strand => _actors[strand]).Intersect(Steps.Select(step => step.Actor))];
    }

    /// <summary>Those that have steps, in the order of their columns.</summary>
    public IReadOnlyList<string> Actors { get; }

    public IReadOnlyList<ScheduleStep> Steps { get; }

    public IReadOnlyList<ScheduleStep> Waiters { get; }

    private static Dictionary<T, string> Distinguish<T>(IEnumerable<T> items, Func<T, string> name, Func<string, int, int, string> numbered)
        where T : notnull =>
        items.GroupBy(name).SelectMany(alike => alike.Select((item, index) => (item, numbered(alike.Key, index + 1, alike.Count())))).ToDictionary();

    private static string Title(Strand strand) => strand.Kind switch
    {
        StrandKind.Scenario => "scenario",
        StrandKind.Task => "task",
        StrandKind.Fiber => strand.Fiber?.Name is { Length: > 0 } name ? Values.Clean(name) : "fiber",
        _ => "timer",
    };

    private static string? GivenName(Thing thing) => thing.Target!.GetType().GetProperty(nameof(TVar.Name))?.GetValue(thing.Target) as string;

    private static string Label(Thing thing) =>
        Values.Clean(GivenName(thing) ?? thing.StoredIn ?? Values.NameOf(thing.Target!.GetType()) + (thing.Place is null ? "" : $"@{thing.Place}"));

    private ScheduleStep Tell(StoryEvent told, bool isWaiter)
    {
        VariableAccess[] accesses = [.. told.Accesses.GroupBy(access => (access.Thing, access.Call)).SelectMany(Sum)];
        var phrases = accesses.Select(access => access.ToString());
        var outcome = told.Kind switch
        {
            ScheduleStepKind.Committed when accesses.Length == 0 => "commits",
            ScheduleStepKind.Waited when told.Detail is not null => $"waits for {told.Detail}",
            ScheduleStepKind.Waited => !isWaiter ? "waits" : accesses.Length == 0 ? "waits, having read nothing" : "waits for a change",
            ScheduleStepKind.GaveUp => "gives up",
            ScheduleStepKind.Threw => $"throws {told.Detail}",
            ScheduleStepKind.Killed => told.Detail == nameof(ThreadKilledException) ? $"kills {_actors[told.Target!]}" : $"throws {told.Detail} at {_actors[told.Target!]}",
            ScheduleStepKind.Interrupted => told.Detail == nameof(ThreadKilledException) ? "is killed" : $"is interrupted by {told.Detail}",
            ScheduleStepKind.TimedOut => "times out",
            ScheduleStepKind.TimerFired => $"fires at {told.Detail}",
            ScheduleStepKind.CancelledToken => "cancels a token",
            _ => null,
        };
        return new(told, _actors[told.Strand], accesses, [.. outcome is null ? phrases : phrases.Append(outcome)]);
    }

    /// <summary>What all the touches of one variable, or by one call, come to.</summary>
    private IEnumerable<VariableAccess> Sum(IGrouping<(Thing Thing, CollectionCall? Call), Access> touches)
    {
        var (thing, label) = (touches.Key.Thing, _labels[touches.Key.Thing]);
        var kept = touches.Where(access => !access.IsUndone).ToList();
        if (touches.Key.Call is { } made)
        {
            return [Called(Describe(made), touches.Any(access => access.IsUndone) ? " (undone)" : "")];
        }

        if (thing.Target is not TVar)
        {
            return kept.Count == 0 ? [] : [Told(kept.TrueForAll(access => access.Kind == AccessKind.Read) ? $"read {label}" : $"change {label}")];
        }

        var last = kept.FindLastIndex(access => access.Kind == AccessKind.Write);
        var read = kept.Find(access => access.Kind == AccessKind.Read) is { } first ? _values.Show(first.Value) : null;
        var written = last < 0 ? null : _values.Show(kept[last].Value);
        var additions = kept[(last + 1)..].Where(access => access.Kind == AccessKind.Add).Select(access => Called($"Add({_values.Show(access.Value)})"));
        return (read, written) switch
        {
            (null, null) => additions,
            (_, null) => additions.Prepend(Told($"read {label} = {read}", read)),
            _ => additions.Prepend(Told(read is null ? $"write {label} = {written}" : $"{label}: {read} -> {written}", read, written)),
        };

        VariableAccess Called(string call, string remark = "") => Told($"{label}.{call}{remark}", call: call);

        VariableAccess Told(string text, string? read = null, string? written = null, string? call = null) =>
            new(label, thing.Place, text) { Read = read, Written = written, Call = call, IsKnownByField = thing.StoredIn is not null && GivenName(thing) is null };
    }

    private string Describe(CollectionCall call)
    {
        var (arguments, outputs) = (string.Join(", ", call.Arguments.Select(_values.Show)), string.Join(", ", call.Outputs.Select(_values.Show)));
        var name = call.Method.StartsWith("get_", StringComparison.Ordinal) ? call.Method["get_".Length..] : null;
        var text = name is not null && arguments == "" ? name : $"{name ?? call.Method}({arguments})";

        // After false, a Try method's out parameter means nothing.
        return call.Outputs switch
        {
            [] => text,
            [false, _] => $"{text} = false",
            _ => $"{text} = {outputs}",
        };
    }
}
