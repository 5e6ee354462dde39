namespace Stm.Coyote.Tests;

/// <summary>Makes the <see cref="RandomProgram"/> that belongs to a seed.</summary>
internal sealed class Generator(int seed)
{
    private const int DeepestNesting = 2;

    private readonly Random _random = new(seed);

    public RandomProgram Program()
    {
        var thresholds = new Thresholds(Pick(0, 1, 2, 8, 8), Pick(1, 1, 2, 8), Pick(0, 1, 64), Pick(true, false, false));
        return new(
            thresholds,
            [
                Actor(Pick(Fate.Waits, Fate.Waits, Fate.Finishes)),
                Actor(Fate.Finishes),
                Actor(Pick(Fate.Finishes, Fate.Cancelled, Fate.Cancelled, Fate.Killed, Fate.Killed, Fate.Killed)),
            ]);
    }

    private Actor Actor(Fate fate) => new(fate, Some(3, () => Call(fate)));

    private Call Call(Fate fate)
    {
        var door = Pick(Door.Run, Door.Run, Door.Run, Door.RunAsync, Door.RunAsync, Door.RunAsync, Door.TryRun, Door.AtomicRead, Door.AtomicRead, Door.Value, Pick(Door.Snapshot, Door.SnapshotAsync));
        return new(door, door switch
        {
            Door.Value => [Read(Variable())],
            Door.Snapshot or Door.SnapshotAsync => [.. Store.SnapVariables.Concat(Store.SnapVariables).Take(Pick(2, 3)).Select(Read)],
            Door.AtomicRead => [.. Steps(0, mayWrite: false, mayRetry: false), Read(Variable()), .. SafePoint(fate)],
            _ => [.. Steps(0, mayWrite: true, mayRetry: fate != Fate.Finishes || door == Door.TryRun), Simple(Pick(Verb.Write, Verb.Write, Verb.Read)), .. SafePoint(fate)],
        });
    }

    private Step[] Steps(int depth, bool mayWrite, bool mayRetry) => Some(depth == 0 ? 4 : 3, () => Step(depth, mayWrite, mayRetry));

    private Step Step(int depth, bool mayWrite, bool mayRetry) => _random.Next(20) switch
    {
        < 4 when mayWrite => Simple(Verb.Write),
        4 when mayWrite => Simple(Verb.Add) with { Variable = Pick(Store.Counters) },
        5 when mayWrite => Simple(Verb.Hook),
        6 or 7 or 8 when mayRetry => Simple(Pick(Verb.RetryIf, Verb.RetryOnReturnIf)),
        9 => Simple(depth > 0 ? Verb.ThrowIf : Pick(Verb.ThrowIf, Verb.Checkpoint)),
        10 or 11 when depth < DeepestNesting => new(Verb.OrElse, 0, 0, Ending(depth, mayWrite, true, Verb.RetryIf), Steps(depth + 1, mayWrite, mayRetry)),
        12 when depth < DeepestNesting => new(Verb.Catch, 0, 0, Ending(depth, mayWrite, mayRetry, Verb.ThrowIf), Steps(depth + 1, mayWrite, mayRetry)),
        13 when depth < DeepestNesting => new(Verb.Swallow, 0, 0, Ending(depth, mayWrite, mayRetry, Verb.Checkpoint), []),
        _ => Read(Variable()),
    };

    /// <summary>A block whose last step is the one that its enclosing step exists to handle.</summary>
    private Step[] Ending(int depth, bool mayWrite, bool mayRetry, Verb last) => [.. Steps(depth + 1, mayWrite, mayRetry), Simple(last)];

    /// <summary>Raises a kill that arrived while the body ran, perhaps inside a step that must not be able to stop it.</summary>
    private Step[] SafePoint(Fate fate) => fate == Fate.Killed
        ? [new(Pick(Verb.Checkpoint, Verb.Swallow, Verb.Catch, Verb.OrElse), 0, 0, [Simple(Verb.Checkpoint)], [Read(Variable())])]
        : [];

    private Step Simple(Verb verb) => new(verb, Variable(), _random.Next(1, 1000), [], []);

    private static Step Read(int variable) => new(Verb.Read, variable, 0, [], []);

    private int Variable() => _random.Next(Store.Count);

    private T Pick<T>(params T[] choices) => _random.Pick(choices);

    private T[] Some<T>(int most, Func<T> make) => _random.Some(1, most, make);
}
