namespace Stm;

/// <summary>A sum kept in one variable or, once widened, in several, so that adders on different cores seldom meet.</summary>
internal sealed class StripedSum
{
    // A power of two. It is fixed, so that a schedule found on one machine replays on another.
    private const int Width = 8;

    private readonly TVar<long> _base;

    // Empty until widened, and constant from then on.
    private readonly TVar<Padded<long>[]> _stripes;

    public StripedSum(long value, bool isWide, string? name)
    {
        _base = new(value) { Name = name };
        _stripes = new(isWide ? NewStripes() : []) { Name = name };
    }

    /// <summary>The committed parts, each as it was at a slightly different time.</summary>
    public long Estimate
    {
        get
        {
            var sum = _base.Value;
            foreach (ref readonly var stripe in _stripes.Value.AsSpan())
            {
                sum += stripe.Variable.Value;
            }

            return sum;
        }
    }

    public void Add(Tx tx, uint stripe, long amount)
    {
        // No part ever leaves the sum, so any committed one will do and the choice need not be a read.
        var stripes = _stripes.Value;
        (stripes.Length == 0 ? _base : stripes[stripe % Width].Variable).Add(tx, amount);
    }

    public long Read(Tx tx)
    {
        var stripes = _stripes.Read(tx);
        var sum = _base.Read(tx);
        foreach (ref readonly var stripe in stripes.AsSpan())
        {
            sum += stripe.Variable.Read(tx);
        }

        return sum;
    }

    public void Write(Tx tx, long value)
    {
        _base.Write(tx, value);
        foreach (ref readonly var stripe in _stripes.Read(tx).AsSpan())
        {
            stripe.Variable.Write(tx, 0);
        }
    }

    public void Widen(Tx tx)
    {
        if (_stripes.Read(tx).Length == 0)
        {
            _stripes.Write(tx, NewStripes());
        }
    }

    private Padded<long>[] NewStripes() => [.. Enumerable.Range(0, Width).Select(_ => new Padded<long>(0, _base.Name))];
}
