namespace Stm.Analyzers.Tests;

public class InvariantTests
{
    [Fact]
    public void Invariant_FalseAtTheEnd_DiscardsTheTransaction()
    {
        var (from, to) = (new Account { Balance = 10 }, new Account());

        var error = Assert.Throws<InvariantViolatedException>(() => Atomic.Run(tx =>
        {
            to.Deposit(50);
            from.Deposit(-50);
        }));

        Assert.Equal("Account.IsSolvent", error.Member);
        Assert.Contains("Account.IsSolvent", error.Message);
        Assert.Equal((10, 0), (from.Balance, to.Balance));
    }

    [Fact]
    public void Invariant_FalseOnlyMidway_IsCheckedOnceAndHolds()
    {
        var savings = new Savings();

        Atomic.Run(tx =>
        {
            savings.Balance = -5;
            savings.Limit = 1;
            savings.Overdraft = 5;
        });

        Assert.Equal((-5, 1), (savings.Balance, savings.Checks));
    }

    [Fact]
    public void Object_OnlyReadOrWrittenInADiscardedBranch_IsNotChecked()
    {
        var account = new Account { Balance = -1 };

        Atomic.Run(tx => tx.OrElse(tx => tx.Check(--account.Balance > 0), tx => _ = account.Balance));

        Assert.Equal(0, account.Checks);
    }

    [Fact]
    public void Object_WrittenAgainAfterADiscardedBranch_IsChecked()
    {
        var account = new Account();

        Assert.Throws<InvariantViolatedException>(() => Atomic.Run(tx => tx.OrElse(tx => tx.Check(--account.Balance > 0), tx => account.Deposit(-1))));
    }

    [Theory]
    [InlineData(-1, "Account.IsSolvent")]
    [InlineData(101, "Savings.IsWithinLimit")]
    public void BaseProperty_Set_ChecksTheInvariantsOfBothClasses(long amount, string member) =>
        Assert.Equal(member, Assert.Throws<InvariantViolatedException>(() => Atomic.Run(tx => new Savings().Deposit(amount))).Member);

    [Fact]
    public void Invariant_OverABaseClassThatHasNone_IsChecked()
    {
        var box = new ListedBox(new(["tea"]));

        Atomic.Run(tx => box.Content = "tea");

        Assert.Throws<InvariantViolatedException>(() => Atomic.Run(tx => box.Content = "gin"));
        Assert.Equal("tea", box.Content);
    }
}
