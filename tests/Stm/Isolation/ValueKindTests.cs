namespace Stm.Tests;

/// <summary>One contract for every kind of value, since the log stores each kind differently.</summary>
public abstract class ValueKindTests<T>(T first, T second, T third)
{
    private readonly TVar<T> _x = new(first);

    [Theory, MemberData(nameof(Shapes.All), MemberType = typeof(Shapes))]
    public void Value_WrittenThenOverwrittenInDiscardedBranches_ComesBackIntact(Shape shape)
    {
        var seen = shape.Run(tx =>
        {
            var before = _x.Swap(tx, second);
            var afterRetry = tx.OrElse(tx => Overwrite(tx).Retry<T>(), _x.Read);
            var afterThrow = tx.Catch<T, AException>(
                tx =>
                {
                    Overwrite(tx);
                    throw new AException();
                },
                (tx, _) => _x.Read(tx));
            return (before, afterRetry, afterThrow);
        });

        Assert.Equal((first, second, second), seen);
        Assert.Equal(second, _x.Value);
    }

    [Fact]
    public void Value_SetToTheDefault_IsNotTakenForUnwritten()
    {
        var seen = Atomic.Run(tx =>
        {
            _x.Write(tx, default!);
            return _x.Read(tx);
        });

        Assert.Equal(default, seen);
        Assert.Equal(default, _x.Value);
    }

    [Fact]
    public void Value_OverwrittenDuringAQuery_IsKeptIntact()
    {
        var seen = Atomic.Read(tx =>
        {
            Elsewhere.Set(_x, second);
            Elsewhere.Set(_x, third);
            return _x.Read(tx);
        });

        Assert.Equal((first, third), (seen, _x.Value));
    }

    private Tx Overwrite(Tx tx)
    {
        _x.Write(tx, third);
        Assert.Equal(third, _x.Read(tx));
        return tx;
    }
}

public sealed class ByteValueTests() : ValueKindTests<byte>(1, 255, 3);

public sealed class ThreeByteValueTests() : ValueKindTests<(byte, byte, byte)>((1, 2, 3), (255, 254, 253), (7, 8, 9));

public sealed class LongValueTests() : ValueKindTests<long>(long.MinValue, -1, long.MaxValue);

public sealed class DoubleValueTests() : ValueKindTests<double>(double.Epsilon, double.NaN, double.NegativeInfinity);

public sealed class NullableValueTests() : ValueKindTests<int?>(1, null, 0);

public sealed class NullableLongValueTests() : ValueKindTests<long?>(1, null, 0);

public sealed class DecimalValueTests() : ValueKindTests<decimal>(decimal.MaxValue, -0.1m, decimal.MinValue);

public sealed class WideValueTests() : ValueKindTests<Wide>(Wide.Of(1), Wide.Of(-2), Wide.Of(3));

public sealed class ReferenceValueTests() : ValueKindTests<object?>("one", 2, null);

public sealed class WrappedReferenceValueTests() : ValueKindTests<ValueTuple<string>>(new("one"), new("two"), new("three"));

public sealed class ReferenceHoldingValueTests() : ValueKindTests<(string, long, string)>(("a", 1, "b"), ("c", 2, "d"), ("e", 3, "f"));
