using System.Runtime.CompilerServices;

namespace Stm.Tests;

public sealed class LayoutTests
{
    // Each word between them would be one more place for a cache line to end.
    [Fact]
    public void Variable_HoldsItsValueRightAfterItsLockWord()
    {
        Assert.Equal(sizeof(long), Fields<long>.FromWordToValue(new(0)));
        Assert.Equal(sizeof(long), Fields<string>.FromWordToValue(new("")));
        Assert.Equal(sizeof(long), Fields<(bool, int)>.FromWordToValue(new(default)));
    }

    [UnsafeAccessor(UnsafeAccessorKind.Field, Name = "_word")]
    private static extern ref long WordOf(TVar variable);

    private static class Fields<T>
    {
        public static nint FromWordToValue(TVar<T> variable) =>
            Unsafe.ByteOffset(ref WordOf(variable), ref Unsafe.As<T, long>(ref ValueOf(variable)));

        [UnsafeAccessor(UnsafeAccessorKind.Field, Name = "_value")]
        private static extern ref T ValueOf(TVar<T> variable);
    }
}
