# One AnyEvent::Handle that does as it is told. Standard input is a JSON job:
#
#   { "port": 1234, "options": { ... }, "steps": [["push_read", "line"], ["push_write", "netstring", "a"], ...] }
#
# It connects to the port on loopback, runs the steps in order, and prints each result as a line of JSON. In arguments
# and results a byte string is one character a byte, and { "perl": "..." } stands for the value of that expression.
use strict;
use warnings;
use AnyEvent;
use AnyEvent::Handle;
use JSON::XS;

$| = 1;
my $json = JSON::XS->new->ascii->canonical->allow_nonref;
my $job = decode_json(do { local $/; <STDIN> });
our $last;

sub report { print $json->encode($_[0]), "\n" }

sub argument {
    my ($value) = @_;
    if (ref $value eq 'HASH' && exists $value->{perl}) {
        $value = eval $value->{perl};
        die $@ if $@;
    } elsif (defined $value && !ref $value) {
        utf8::downgrade($value);
    }
    return $value;
}

my ($ended, $left_tls) = (AE::cv, AE::cv);
our $handle = AnyEvent::Handle->new(
    connect    => ['127.0.0.1', $job->{port}],
    on_error   => sub { warn "on_error: $_[2]\n"; exit 1 },
    on_eof     => sub { $ended->send },
    map { $_ => argument($job->{options}{$_}) } keys %{ $job->{options} },
);

sub read_one {
    $handle->push_read(@_, my $done = AE::cv);
    return $last = ($done->recv)[1];
}

my %steps = (
    push_write    => sub { $handle->push_write(@_) },
    push_read     => sub { report read_one(@_) },
    read_silently => \&read_one,
    report        => \&report,
    tls_autostart => sub { $handle->push_read(tls_autostart => @_) },
    stoptls       => sub { $handle->stoptls },
    starttls      => sub {
        $handle->on_starttls(my $done = AE::cv);
        $handle->on_stoptls($left_tls);
        $handle->starttls(@_);
        my (undef, $success, $message) = $done->recv;
        die "starttls: $message\n" unless $success;
    },
    await_stoptls => sub {
        $handle->start_read;
        $left_tls->recv;
        report 'left TLS';
    },
);

for my $step (@{ $job->{steps} }) {
    my ($name, @arguments) = @$step;
    $steps{$name}->(map { argument($_) } @arguments);
}

# Both sides half-close, so a stray byte at the end fails the job.
$handle->push_shutdown;
$handle->on_read(sub { warn "Unread input: " . unpack('H*', $_[0]{rbuf}) . "\n"; exit 1 });
$ended->recv;
