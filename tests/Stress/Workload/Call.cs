using System.Collections.Immutable;

namespace Stm.Stress;

/// <summary>One random transaction, which records every attempt that the engine makes at it.</summary>
internal sealed class Call(History history, int worker, int seed, bool isReadOnly)
{
    private const int DeepestNesting = 2;

    private readonly World _world = history.World;
    private Random _random = new(seed);

    /// <summary>What the attempt has written and not discarded, by variable.</summary>
    private ImmutableDictionary<int, Write> _writes = [];

    public List<Attempt> Attempts { get; } = [];

    public bool HasHook => !isReadOnly && seed % 4 == 0;

    /// <summary>How often the commit hook ran.</summary>
    public int Hooks { get; private set; }

    /// <summary>Whether the body swallows the engine's signals, as a catch-all would, and carries on.</summary>
    public bool IsReckless { get; init; }

    /// <summary>Runs at the end of the body, and may retry or throw.</summary>
    public Action<Tx>? Ending { get; set; }

    public void Body(Tx tx)
    {
        Attempts.Add(new());
        (_random, _writes) = (new(seed), []);
        Steps(tx, _random.Next(8) == 0 ? _random.Next(10, 30) : _random.Next(1, 5), depth: 0);
        Attempts[^1].Writes.AddRange(_writes.Values);
        if (HasHook)
        {
            tx.OnCommit(() => Hooks++);
        }

        Ending?.Invoke(tx);
    }

    public long Read(Tx tx, int variable)
    {
        var value = _world.Read(tx, variable);
        if (_writes.TryGetValue(variable, out var own))
        {
            Assert.Equal(own.Value, value);
        }
        else
        {
            Attempts[^1].Reads.Add(new(variable, value));
        }

        return value;
    }

    private void Steps(Tx tx, int count, int depth)
    {
        for (var i = 0; i < count; i++)
        {
            if (_random.Next(history.YieldOdds) == 0)
            {
                Thread.Yield();
            }

            try
            {
                Step(tx, depth);
            }
            catch (AbortSignalException) when (IsReckless)
            {
                // What the doomed attempt reads from here on is recorded too, and must be as consistent as the rest.
            }
        }
    }

    private void Step(Tx tx, int depth)
    {
        var shared = _random.Next(6) == 0 ? World.FirstSnap + _random.Next(World.Snaps) : World.Workers + _random.Next(history.Spread);
        switch (_random.Next(12))
        {
            case < 3 when !isReadOnly:
                Write(tx, shared, replaced: Read(tx, shared));
                break;
            case 3 when !isReadOnly:
                // A blind write. Only this worker writes the variable, so what it replaces is known without a read.
                Write(tx, worker, replaced: _world.Value(worker));
                break;
            case 4 or 5:
                Read(tx, _random.Next(World.Workers));
                break;
            case 6 when depth < DeepestNesting && !IsReckless:
                Branch(tx, depth + 1);
                break;
            default:
                Read(tx, shared);
                break;
        }
    }

    private void Branch(Tx tx, int depth)
    {
        var (before, length, fate) = (_writes, _random.Next(1, 6), _random.Next(6));
        void Fallback(Tx tx)
        {
            _writes = before;
            Steps(tx, 1, depth);
        }

        tx.Catch<AException>(
            tx => tx.OrElse(
                tx =>
                {
                    Steps(tx, length, depth);
                    tx.Check(fate != 0);
                    if (fate == 1)
                    {
                        throw new AException();
                    }

                    if (fate == 2)
                    {
                        tx.RetryOnReturn();
                    }
                },
                Fallback),
            (tx, _) => Fallback(tx));
    }

    private void Write(Tx tx, int variable, long replaced)
    {
        var value = (++_world.Serials[worker] * World.Workers) + worker;
        _world.Write(tx, variable, value);
        _writes = _writes.SetItem(variable, new(variable, _writes.TryGetValue(variable, out var own) ? own.Replaced : replaced, value));
    }
}
