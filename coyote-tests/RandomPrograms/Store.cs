namespace Stm.Coyote.Tests;

/// <summary>The variables of a random program. Each holds a number, but between them they take every form that the log has.</summary>
internal sealed class Store
{
    public const int Count = 5;
    public static readonly int[] Counters = [0, 1], SnapVariables = [3, 4];

    private const int Wide = 2;

    private readonly TVar<long>[] _counters = [new(0), new(0)];
    private readonly TVar<(long, long)> _wide = new((0, 0));
    private readonly SnapVar<long> _snapBits;
    private readonly SnapVar<object> _snapReference;

    public Store() => (_snapBits, _snapReference) = (new(Context, 0), new(Context, 0L));

    public SnapContext Context { get; } = new();

    public TVar[] PlainVariables => [.. _counters, _wide];

    public long Value(int variable) => variable switch
    {
        < Wide => _counters[variable].Value,
        Wide => Whole(_wide.Value),
        Wide + 1 => _snapBits.Read(),
        _ => (long)_snapReference.Read(),
    };

    public long Read(Tx tx, int variable) => variable switch
    {
        < Wide => _counters[variable].Read(tx),
        Wide => Whole(_wide.Read(tx)),
        Wide + 1 => _snapBits.Read(tx),
        _ => (long)_snapReference.Read(tx),
    };

    public long ReadSnapshot(int variable) => variable == Wide + 1 ? _snapBits.ReadSnapshot() : (long)_snapReference.ReadSnapshot();

    public void Add(Tx tx, int variable, long amount) => _counters[variable].Add(tx, amount);

    public void Write(Tx tx, int variable, long value)
    {
        switch (variable)
        {
            case < Wide:
                _counters[variable].Write(tx, value);
                break;
            case Wide:
                _wide.Write(tx, (value, -value));
                break;
            case Wide + 1:
                _snapBits.Write(tx, value);
                break;
            default:
                _snapReference.Write(tx, value);
                break;
        }
    }

    // A value that the model never has, since an exception could be swallowed by the program.
    private static long Whole((long Value, long Negated) pair) => pair.Value == -pair.Negated ? pair.Value : long.MinValue;
}
