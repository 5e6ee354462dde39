namespace Stm.Coyote.Tests.Crowds;

/// <summary>Makes the <see cref="CrowdProgram"/> that belongs to a seed.</summary>
/// <remarks>Most clients want the same thing, and supplies are few, since each further write could make up for a lost wake-up.</remarks>
internal sealed class CrowdGenerator
{
    private readonly Random _random;
    private readonly Want _usual;

    // Both variables or queues are in demand, so that one waiter is often offered two turns at once.
    private readonly bool _isSpread;
    private int _clients;
    private int _items = 10;

    public CrowdGenerator(int seed)
    {
        _random = new(seed);
        _usual = Pick(Want.Value, Want.Value, Want.Item, Want.Item, Want.Room, Want.Permit);
        _isSpread = _usual is Want.Value or Want.Item && OneIn(2);
    }

    private enum Want
    {
        Value,
        Item,
        Room,
        Permit,
    }

    public CrowdProgram Program()
    {
        // The three kinds of capacity are kept in three different ways.
        var capacity = _usual == Want.Room ? Pick(1, 2) : Pick<int?>(null, null, 1, 2, 3, 2000);
        var setting = new Setting(Pick(1, 2, 8), Pick(0, 1, 64), capacity, _usual == Want.Room ? capacity.GetValueOrDefault() : 0);
        return new(setting, Some(3, 5, Waiter), Some(1, 3, Wave));
    }

    private Wave Wave()
    {
        // The oldest are likeliest to have the turn when they are cancelled.
        int[] cancelled = OneIn(2) ? [Math.Min(_random.Next(_clients), _random.Next(_clients))] : [];
        return new([.. Some(1, 2, Supplier), .. Some(0, 1, Waiter)], cancelled);
    }

    private Client Waiter()
    {
        var want = Wanted();
        return new(_clients++, OneIn(6), _random.Next(5) switch
        {
            0 => [Demand(want), Supply(want)],
            1 => [Demand(want), Demand(Wanted())],
            _ => [Demand(want)],
        });
    }

    private Client Supplier() => new(_clients++, IsInFiber: false, _random.Next(8) switch
    {
        0 => [Supply(Wanted()), Supply(Wanted())],

        // It may take back what it gave, before whoever was woken for it gets there.
        1 => [Supply(_usual), Demand(_usual)],

        // Its flag cannot be taken back, so it is the only request of a client, which ends before it can be cancelled.
        2 when _usual == Want.Value => [Transaction([new Move(Act.Ring, 0)])],
        _ => [Supply(Wanted())],
    });

    private Request Demand(Want want) => _random.Next(_isSpread ? 18 : 12) switch
    {
        >= 12 => Transaction(Perhaps(Take(want, 0)), Perhaps(Take(want, 1))),
        < 4 when want == Want.Item => Direct(new(Pick(Act.Dequeue, Act.Dequeue, Act.WaitToRead), Target())),
        < 4 when want == Want.Room => Direct(new(Pick(Act.Enqueue, Act.Enqueue, Act.WaitToWrite), Target(), ++_items)),
        < 4 when want == Want.Permit => Direct(new(Act.Acquire, 0, 1)),
        < 2 when want == Want.Value => Transaction([new Move(Act.Listen, 0)]),
        4 => Transaction([Take(want), new(Act.Throw, 0)]),
        5 => Transaction([Take(want), OneIn(2) ? Take(Pick(want, Any())) : Give(Any())]),
        6 => Transaction([Take(want)], [Take(Pick(want, Any()), Pick(0, 1, 1))]),
        7 => Transaction([Take(Pick(want, Any()), Pick(0, 1, 1))], [Take(want)]),
        _ => Transaction([Take(want)]),
    };

    private Request Supply(Want want) => _random.Next(_isSpread ? 24 : 12) switch
    {
        >= 12 => Transaction([Give(want, 0), Give(want, 1)]),
        < 3 when want == Want.Item => Direct(new(Pick(Act.Enqueue, Act.TryEnqueue), Target(), ++_items)),
        < 3 when want == Want.Room => Direct(new(Pick(Act.Dequeue, Act.TryDequeue), Target())),
        3 when want is Want.Item or Want.Room => new(Pick(Route.Direct, Route.Run), [[new(Act.Complete, Target())]]),
        4 or 5 => Transaction([Give(want), Give(want)]),
        6 or 7 => Transaction([Give(want), Give(Pick(want, Any()), Pick(0, 1, 1))]),
        _ => Transaction([Give(want)]),
    };

    /// <summary>The move alone, or followed by one that undoes it: a throw, or a wait for a permit.</summary>
    private Move[] Perhaps(Move move) => Pick<Move[]>([move], [move, new(Act.Throw, 0)], [move, Take(Want.Permit)]);

    private Move Take(Want want) => Take(want, Target());

    private Move Take(Want want, int target) => want switch
    {
        Want.Value => new(Pick(Act.Expect, Act.Advance, Act.Withdraw, Act.Withdraw), target, Pick(1, 1, 2), OneIn(2)),
        Want.Item => new(Pick(Act.Dequeue, Act.Dequeue, Act.Dequeue, Act.DequeueAlike, Act.Peek), target, Pick(0, 1), OneIn(3)),
        Want.Room => new(Pick(Act.Enqueue, Act.Enqueue, Act.Requeue), target, ++_items, OneIn(3)),
        _ => new(Act.Acquire, 0, Pick(1, 1, 2), OneIn(3)),
    };

    private Move Give(Want want) => Give(want, Target());

    private Move Give(Want want, int target) => want switch
    {
        Want.Value => new(Pick(Act.Set, Act.Add), target, Pick(1, 1, 2)),
        Want.Item => new(Pick(Act.Enqueue, Act.TryEnqueue, Act.Requeue), target, ++_items),
        Want.Room => new(Pick(Act.Dequeue, Act.TryDequeue, Act.Drain), target),
        _ => new(Act.Release, 0, Pick(1, 1, 2, 3)),
    };

    private static Request Direct(Move move) => new(Route.Direct, [[move]]);

    private Request Transaction(params Move[][] alternatives) => new(OneIn(4) ? Route.Run : Route.RunAsync, alternatives);

    private Want Wanted() => OneIn(8) ? Any() : _usual;

    private Want Any() => Pick(Enum.GetValues<Want>());

    private int Target() => OneIn(_isSpread ? 2 : 8) ? 1 : 0;

    private bool OneIn(int count) => _random.Next(count) == 0;

    private T Pick<T>(params T[] choices) => _random.Pick(choices);

    private T[] Some<T>(int least, int most, Func<T> make) => _random.Some(least, most, make);
}
